import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { PRESETS } from '../../src/api/names.js';
import { podPattern } from '../../src/prometheus/presets/pods.js';
import { queriesFor } from '../../src/prometheus/queries.js';
import { fault } from '../../src/prometheus/reading.js';
import { groupedBatches, takeApart, textOf } from '../../src/prometheus/sharing/batch.js';
import { SharedInstants } from '../../src/prometheus/sharing/instants.js';
import { shopSpec } from '../support/builders.js';

const partsOf = (queries) => groupedBatches(queries).flatMap(({ parts }) => parts.map(({ text }) => text));
const pods = (name, kind = 'Deployment') => `pod=~${JSON.stringify(podPattern({ kind, name }))}`;
const calls = (job) => `sum(rate(calls{job="${job}"}[1m]))`;

describe('queries that differ only in their names', () => {
  it('become one, which says whose each series is', () => {
    expect(partsOf(['web', 'app'].map(calls))).toEqual([
      'sum by (tierscale_0) (label_replace(rate(calls{job=~"app|web"}[1m]), "tierscale_0", "$1", "job", "(.*)"))',
    ]);
  });

  it('each get their own series, without the labels that were added', () => {
    const [batch] = groupedBatches(['web', 'app', 'db'].map(calls));
    const row = (name, value) => ({ metric: { tierscale_part: '0', tierscale_0: name, le: '1' }, value: [0, value] });
    const answers = takeApart(
      { resultType: 'vector', result: [row('app', '2'), row('other', '9'), row('web', '1')] },
      batch,
    );
    expect(answers.map(({ result }) => result)).toEqual([
      [{ metric: { le: '1' }, value: [0, '1'] }],
      [{ metric: { le: '1' }, value: [0, '2'] }],
      [],
    ]);
  });

  it.each(PRESETS)('are as many for twenty applications as for two, with %s', (preset) => {
    const count = (applications) => {
      const queries = Array.from({ length: applications }, (_, index) => {
        const spec = shopSpec({ arrivalRate: undefined, metrics: { preset }, tiers: [{ name: `web${index}` }] });
        const { errorRatio, tiers } = queriesFor(spec, 'shop');
        return [errorRatio, ...Object.values(tiers[0])];
      });
      return partsOf(queries.flat()).length;
    };
    expect(count(20)).toBe(count(2));
  });

  it('are spread over requests that VictoriaMetrics would take, with none lost', () => {
    const queries = Array.from({ length: 3000 }, (_, index) => `sum(up{${pods(`service-${index}`)}})`);
    const batches = groupedBatches(queries);
    expect(batches.flatMap((batch) => batch.queries)).toEqual(queries);
    expect(Math.max(...batches.map((batch) => textOf(batch).length))).toBeLessThan(2 ** 14);
    expect(batches.length).toBeLessThan(10);
  });

  it.each([
    ['a function that makes up a series', (name) => `absent(up{job="${name}"})`],
    ['a scalar', (name) => `up{job="${name}"} / scalar(up{job="${name}"})`],
    ['a selector that is about everyone', (name) => `sum(up{job="${name}"}) / sum(up{})`],
    ['a bare metric', (name) => `sum(up{job="${name}"}) / sum(up)`],
    ['a label that may be absent', (name) => `sum(up{namespace=~"${name}|"})`],
    ['pods that may be named in several ways', (name) => `sum(up{${pods(name, 'CloneSet')}})`],
    ['a name in upper case', (name) => `sum(up{job="${name.toUpperCase()}"})`],
    ['a name within a string', (name) => `sum(up{path!="{job=\\"${name}\\"}"})`],
  ])('stay as they are if they have %s', (_, write) => {
    const queries = ['web', 'app'].map(write);
    expect(partsOf(queries)).toEqual(queries);
  });
});

describe('callers that share a request', () => {
  const TIMEOUT_MS = 2000;
  const NOTHING = { resultType: 'vector', result: [] };

  /** `answer` gives a fault, or nothing for an empty result. */
  function server(answer) {
    const sent = [];
    const shared = new SharedInstants(async (query, read, deadlineMs) => {
      sent.push(query);
      const late = sleep(deadlineMs - performance.now(), fault('Timeout', ''), { ref: false });
      return (await Promise.race([answer(query), late])) ?? read(NOTHING);
    }, TIMEOUT_MS);
    const ask = async (name) =>
      (await shared.ask([calls(name), `max(up{job="${name}"})`])).map((one) => one.reason ?? 'ok').join();
    return { sent, ask, askAll: (names) => Promise.all(names.map(ask)) };
  }
  const hang = () => new Promise(() => {});
  const isBad = (query) => /calls\{[^}]*bad/.test(query);

  it('fail only where their own query is refused, which stays alone until it is answered', async () => {
    let refusing = true;
    const { sent, askAll } = server((query) => (refusing && isBad(query) ? fault('QueryRejected', '') : undefined));
    const requestsOfRound = async (outcome) => {
      sent.length = 0;
      expect(await askAll(['web', 'bad', 'app'])).toEqual(['ok,ok', outcome, 'ok,ok']);
      return sent.length;
    };
    await requestsOfRound('QueryRejected,ok');
    expect(await requestsOfRound('QueryRejected,ok')).toBe(2);
    refusing = false;
    expect([await requestsOfRound('ok,ok'), await requestsOfRound('ok,ok')]).toEqual([2, 1]);
  });

  it('are answered before the time-out although one of them hangs, and without delay from then on', async () => {
    const { ask } = server((query) => (isBad(query) ? hang() : undefined));
    for (const patienceMs of [0.9 * TIMEOUT_MS, 0.4 * TIMEOUT_MS]) {
      const bad = ask('bad');
      expect(await Promise.race([ask('web'), sleep(patienceMs)])).toBe('ok,ok');
      expect(await bad).toBe('Timeout,ok');
    }
  });

  it('are answered by a store that refuses grouped queries', async () => {
    const { askAll } = server((query) => (query.includes('tierscale_0') ? fault('QueryRejected', '') : undefined));
    expect(await askAll(['web', 'app'])).toEqual(['ok,ok', 'ok,ok']);
  });

  it('are not asked again in pieces of a server that is slow for everyone', async () => {
    const { sent, askAll } = server((query) => sleep((query === 'time()' ? 0.15 : 0.8) * TIMEOUT_MS));
    expect([await askAll(['web', 'app']), sent.length]).toEqual([['ok,ok', 'ok,ok'], 2]);
  });
});
