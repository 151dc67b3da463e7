import { describe, expect, it, onTestFinished } from 'vitest';
import { accuracy, formula } from '../../bench/live/accuracy.js';
import { send } from '../../bench/live/call.js';
import { now } from '../../bench/live/clock.js';
import { resize, startCopy } from '../../bench/live/copy.js';
import { PodMetrics } from '../../bench/live/metrics.js';
import { measuredMinutes, simulatedMinutes } from '../../bench/live/minutes.js';
import { Processor } from '../../bench/live/processor.js';
import { TRUE_SPEC } from '../../bench/live/scenario.js';
import { arrivals } from '../../bench/live/traffic.js';
import { hpa } from '../../src/simulator/policies/hpa.js';
import { exponential, seeded } from '../../testbed/random.js';

describe('the emulated processor', () => {
  function endsOf(jobs) {
    const processor = new Processor();
    const ends = [];
    jobs.forEach(({ at, work, deadline = Infinity }, index) => {
      processor.add(at, work, deadline, (end) => (ends[index] = end));
    });
    processor.advance(1e9);
    return { ends, busyTime: processor.busyTime };
  }

  it('shares its core equally, however late it is told the time', () => {
    const jobs = [
      { at: 0, work: 3 },
      { at: 1, work: 1 },
      { at: 10, work: 2 },
    ];
    expect(endsOf(jobs)).toEqual({ ends: [4, 3, 12], busyTime: 6 });
  });

  it('drops a job at its deadline and gives its share to the others', () => {
    const jobs = [
      { at: 0, work: 9, deadline: 2 },
      { at: 0, work: 2 },
      { at: 5, work: 1, deadline: 4 },
    ];
    expect(endsOf(jobs)).toEqual({ ends: [2, 3, 5], busyTime: 3 });
  });

  it('takes S / (1 − ρ) for equal jobs, where first come, first served would take a quarter less', () => {
    const random = seeded(1);
    let at = 0;
    const jobs = Array.from({ length: 40_000 }, () => ({ at: (at += exponential(random, 2)), work: 1 }));
    const { ends } = endsOf(jobs);
    expect(jobs.reduce((sum, job, index) => sum + ends[index] - job.at, 0) / jobs.length).toBeCloseTo(2, 1);
  });
});

describe('the traffic', () => {
  it('follows the profile, with the true demands and visits', () => {
    const all = [...arrivals(28 * 60, 1)];
    const rate = (from, to) => all.filter(({ time }) => time >= from * 60 && time < to * 60).length / (to - from) / 60;
    expect(rate(0, 6) / 20).toBeCloseTo(1, 1);
    expect(rate(16, 19) / 64).toBeCloseTo(1, 1);
    const queries = all.flatMap(({ call }) => call.calls[0].calls);
    expect(queries).toHaveLength(3 * all.length);
    expect(queries.reduce((sum, { work }) => sum + work, 0) / queries.length).toBeCloseTo(0.06, 3);
  });

  it('depends on the seed alone', () => {
    expect([...arrivals(5, 1)]).toEqual([...arrivals(5, 1)]);
    expect([...arrivals(5, 1)]).not.toEqual([...arrivals(5, 2)]);
  });
});

describe('a copy of the application', () => {
  const leaf = { work: 0.004, calls: [] };
  const call = { work: 0.001, calls: [{ work: 0.002, calls: [leaf, leaf, leaf] }] };
  const finished = ({ tiers }) => tiers.map((tier) => tier.replicas.get('0').finished.count);

  async function start() {
    const copy = await startCopy('shop', 1);
    onTestFinished(() => Promise.all(copy.tiers.map((tier) => tier.stop())));
    resize(copy, [1, 1, 1]);
    return copy;
  }

  it('passes a request down the tiers over HTTP and adds up its emulated time', async () => {
    const copy = await start();
    expect(await send(copy.tiers[0].port, call, Infinity)).toBeCloseTo(0.015, 6);
    expect(finished(copy)).toEqual([1, 1, 3]);
  });

  it('makes no more calls for a request that is out of time', async () => {
    const copy = await start();
    await send(copy.tiers[0].port, { ...call, work: 1000 }, now() + 0.01);
    expect(finished(copy)).toEqual([1, 0, 0]);
  });

  it('gives the HPA no usage for a pod until it has been scraped twice', async () => {
    const copy = await start();
    const metrics = new PodMetrics([copy]);
    metrics.scrape();
    resize(copy, [1, 2, 1]);
    metrics.scrape();
    expect(metrics.list('shop', new URLSearchParams({ labelSelector: 'app=app' }))).toMatchObject([
      { metadata: { name: '0' }, containers: [{ name: 'app' }] },
    ]);
  });
});

describe('the analysis', () => {
  /** At 20 requests a second the loads are 1, 5 and 3.6, so these replicas take 0.1 + 0.5 + 0.3 seconds. */
  function seconds(length, { replicas = [2, 10, 9], time = 1 } = {}) {
    const counts = { desiredReplicas: replicas, readyReplicas: replicas };
    return Array.from({ length }, () => ({ offeredRate: 20, requests: 20, responseTime: 20 * time, ...counts }));
  }

  it("compares the formula with the measured mean in the busiest tier's band", () => {
    const run = [...seconds(300, { time: 0.8 }), ...seconds(300, { time: 1.2 })];
    const [predicted, measured, standardError] = [0.9, 1, 0.06].map((value) => expect.closeTo(value, 6));
    expect(accuracy([run], formula)).toEqual([
      { from: 0.4, to: 0.5, requests: 12_000, predicted, measured, standardError },
    ]);
  });

  it('leaves out an overload and the minute after it', () => {
    const run = [...seconds(30, { replicas: [2, 4, 9], time: 9 }), ...seconds(60, { time: 5 }), ...seconds(30)];
    expect(accuracy([run], formula)).toMatchObject([{ requests: 600, measured: 1, standardError: undefined }]);
  });

  it("counts each tier's changes, also one at the turn of a minute", () => {
    const run = [...seconds(60), ...seconds(30, { replicas: [4, 10, 10] }), ...seconds(30, { time: 2 })];
    expect(measuredMinutes(run)).toMatchObject([
      { cost: 76, scalingEvents: 0, responseTime: 1 },
      { cost: 80, scalingEvents: 4, responseTime: 1.5 },
    ]);
  });

  it("starts the simulator's HPA when the real one starts", () => {
    const [first, second] = simulatedMinutes(
      TRUE_SPEC,
      hpa(TRUE_SPEC, 0.5),
      [2, 7, 8],
      seconds(120, {}).map(({ requests }) => requests),
    );
    expect(first.replicas).toEqual([2, 7, 8]);
    expect(second.replicas[1]).toBeGreaterThanOrEqual(10);
  });
});
