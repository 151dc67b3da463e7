import type { Spec } from '../../api/spec.js';
import type { Queries } from '../../prometheus/queries.js';
import type { Finding } from './finding.js';

/** Whether the mode is safe with what is measured. A query that is asked but fails is a finding of its own. */
export function checkMode({ mode }: Spec, { responseTime }: Queries): Finding[] {
  if (mode !== 'Auto' || responseTime !== undefined) return [];
  return [
    {
      level: 'warning',
      subject: 'the mode',
      message: 'is Auto, but no response time is observed: a scale-down that breaks the SLA would not be undone',
      fix: "set observedResponseTime.query, or let a preset read the first tier's latency histogram; until then, use mode: Recommend",
    },
  ];
}
