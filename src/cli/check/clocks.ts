import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Fault } from '../../prometheus/reading.js';
import type { Finding } from './finding.js';

/** Less than this goes unremarked. */
const NOTABLE: Seconds = 30;

/** Each figure is how far that server's clock is ahead of this machine's, if it answered. */
export function checkClocks(apiServer: Seconds | undefined, prometheus: Seconds | Fault): Finding[] {
  const differences = Object.entries({ "the API server's": apiServer, "Prometheus's": prometheus }).flatMap(
    ([whose, ahead]) => {
      if (typeof ahead !== 'number' || Math.abs(ahead) < NOTABLE) return [];
      const side = ahead > 0 ? 'ahead of' : 'behind';
      return `${whose} clock is ${formatDuration(Math.round(Math.abs(ahead)))} ${side} this machine's`;
    },
  );
  if (differences.length === 0) return [];
  const fix = "set up time synchronisation (NTP); until then, tierscale allows for it and keeps the API server's time";
  return [{ level: 'warning', subject: 'clocks', message: differences.join(', and '), fix }];
}
