import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { sourceSchema } from '../../src/prometheus/config.js';
import { staleness } from '../../src/prometheus/reading.js';
import { connectSources } from '../../src/prometheus/sources.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';

const SERVER_NOW = 1_800_000_000;

/** A server that saw a peak in its last two minutes, as a caller whose clock is `ahead` of it sees it. */
async function sourceFor(ahead, tellsTime = () => true) {
  const server = await listen(
    createServer((request, response) => {
      const { query, start, end, step } = Object.fromEntries(new URL(request.url, 'http://host').searchParams);
      const answer = (resultType, result) =>
        response.end(JSON.stringify({ status: 'success', data: { resultType, result } }));
      if (query === 'time()')
        return tellsTime() ? answer('scalar', [SERVER_NOW, `${SERVER_NOW}`]) : response.writeHead(503).end();
      const values = [];
      for (let time = Number(start); time <= Math.min(end, SERVER_NOW); time += Number(step))
        values.push([time, String(query === 'newest' ? time - 5 : time > SERVER_NOW - 120 ? 900 : 100)]);
      answer('matrix', [{ metric: {}, values }]);
    }),
  );
  onTestFinished(server.close);
  const now = SERVER_NOW + ahead;
  const configs = { default: sourceSchema.parse({ url: `http://${LOOPBACK}:${server.port}` }) };
  const source = connectSources(configs, undefined, () => now)('default', 'shop');
  return { now, lastMinutes: (query) => source.range(query, { start: now - 180, end: now, step: 60 }) };
}

it.each([-420, 0, 420])(
  'a caller whose clock is %i s ahead sees the recent peak, and fresh samples as fresh',
  async (ahead) => {
    const { now, lastMinutes } = await sourceFor(ahead);
    const { samples } = await lastMinutes('rate');
    expect(samples.map(({ time, value }) => [now - time, value])).toEqual([
      [180, 100],
      [120, 100],
      [60, 900],
      [0, 900],
    ]);
    const newest = (await lastMinutes('newest')).samples.at(-1);
    expect([staleness(newest, 60), staleness(newest, 1)]).toEqual([undefined, 5]);
  },
);

it('no history is read until the server has told the time', async () => {
  let up = false;
  const { lastMinutes } = await sourceFor(-420, () => up);
  expect(await lastMinutes('rate')).toMatchObject({ reason: 'ServerError' });
  up = true;
  expect((await lastMinutes('rate')).samples.at(-1).value).toBe(900);
});
