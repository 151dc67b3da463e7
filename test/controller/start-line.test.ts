import { expect, it } from 'vitest';
import { StartLine } from '../../src/controller/start-line.js';
import { fault } from '../../src/prometheus/reading.js';
import { VirtualClock } from '../../testbed/embedded/clock.js';
import { shopSpec } from '../support/builders.js';

const spec = shopSpec({ arrivalRate: undefined, metrics: { preset: 'Istio' } });
const status = { arrivalRate: 100, tiers: spec.tiers.map(({ name }) => ({ name, arrivalRate: 100 })) };
const keys = Array.from({ length: 200 }, (_, index) => `n${index}`);

function startLine() {
  const [clock, started] = [new VirtualClock(0), []];
  const allocations = keys.map((key) => ({ key, namespace: key, spec, status }));
  return { clock, started, line: new StartLine(clock, allocations, (key) => started.push(key)) };
}

it('starts a few keys at a time, the next when one is done or hangs, and none twice or after a stop', async () => {
  const { clock, started, line } = startLine();
  expect(started).toEqual(keys.slice(0, 32));
  line.done('n32');
  line.done('n0');
  expect(started.slice(32)).toEqual(['n33']);
  await clock.advance(6);
  expect(started).toHaveLength(65);
  line.stop();
  await clock.advance(60);
  expect(started).toHaveLength(65);
});

it('starts first the resources with a tier that has grown most, and the rest in their order', async () => {
  const { clock, started, line } = startLine();
  const answer = (query) => {
    const value = query.includes('"db"') ? ({ n50: 150, n190: 300, n120: 20 }[/n\d+/.exec(query)[0]] ?? 100) : 100;
    return query.includes('"n33"') ? fault('NoData', '') : { kind: 'sample', time: 0, value };
  };
  await line.lookAhead({ query: async (queries) => queries.map(answer) });
  await clock.advance(60);
  expect(started.slice(32, 36)).toEqual(['n190', 'n50', 'n32', 'n33']);
  expect([started.length, new Set(started)]).toEqual([keys.length, new Set(keys)]);
});
