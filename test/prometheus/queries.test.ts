import { describe, expect, it } from 'vitest';
import { PRESETS } from '../../src/api/names.js';
import { queriesFor } from '../../src/prometheus/queries.js';
import { shopSpec } from '../support/builders.js';

const istio = (overrides = {}, metrics = {}) =>
  queriesFor(shopSpec({ arrivalRate: undefined, metrics: { preset: 'Istio', ...metrics }, ...overrides }), 'shop');

describe('the queries of a resource', () => {
  it('are only those written by hand if there is no preset', () => {
    const unasked = { arrivalRate: undefined, cpuUsage: undefined };
    expect(queriesFor(shopSpec(), 'shop')).toEqual({
      arrivalRate: 'sum(rate(http_requests_total{service="web"}[1m]))',
      tiers: [unasked, unasked, unasked],
    });
  });

  it("take the first tier's calls as the user requests", () => {
    const queries = istio();
    expect(queries.arrivalRate).toBe(
      'sum(rate(istio_requests_total{destination_workload="web", destination_workload_namespace="shop", reporter="destination"}[1m]))',
    );
    expect(queries.tiers[0]!.arrivalRate).toBe(queries.arrivalRate);
  });

  it("prefer each hand-written query to the preset's, and leave the others to the preset", () => {
    const queries = istio({
      arrivalRate: { query: 'users' },
      observedResponseTime: { query: 'latency' },
      tiers: [{ name: 'web', arrivalRate: { query: 'calls' }, cpuUsage: { query: 'cores' } }, { name: 'app' }],
    });
    expect(queries).toMatchObject({ arrivalRate: 'users', responseTime: 'latency' });
    expect(queries.tiers).toEqual([{ ...istio().tiers[0], arrivalRate: 'calls', cpuUsage: 'cores' }, istio().tiers[1]]);
  });

  it("derive the user requests from the first tier's hand-written query", () => {
    expect(istio({ tiers: [{ name: 'web', arrivalRate: { query: 'calls' } }] }).arrivalRate).toBe('calls');
  });

  it("ask for each tier's mean time even under a percentile SLA, and prefer hand-written ones", () => {
    const queries = istio({
      sla: { responseTime: '1s', percentile: 95 },
      errorRatio: { query: 'errors' },
      tiers: [{ name: 'web', observedResponseTime: { query: 'own' } }, { name: 'app' }],
    });
    expect([queries.errorRatio, queries.tiers[0]!.responseTime]).toEqual(['errors', 'own']);
    expect(queries.tiers[1]!.responseTime).toMatch(/_sum\{destination_workload="app".*_count\{/);
  });

  it("lay a tier's settings over the resource's, which may have none", () => {
    const tiers = [
      { name: 'web' },
      { name: 'app', metrics: { preset: 'Micrometer', cpuUsage: false }, serviceDemand: '1ms' },
    ];
    expect(istio({ tiers }, { window: '2m' }).tiers[1]).toMatchObject({
      arrivalRate: expect.stringMatching(/http_server_requests.*\[2m\]/),
      cpuUsage: undefined,
    });
    expect(istio({ metrics: undefined, tiers: [{ name: 'web', metrics: { preset: 'Istio' } }] }).tiers).toEqual([
      istio().tiers[0],
    ]);
    expect(() => istio({ tiers: [{ name: 'web', metrics: { cpuUsage: false } }] })).toThrow('needs a serviceDemand');
  });

  it('leave out CPU usage and response time when these are turned off', () => {
    const queries = istio({}, { cpuUsage: false, observedResponseTime: false });
    expect([queries.responseTime, ...queries.tiers.map((tier) => tier.cpuUsage)]).toEqual(Array(4).fill(undefined));
  });

  it("find requests by metricsName, but pods by the workload's name", () => {
    const tier = { name: 'front', metricsName: 'storefront', targetRef: { kind: 'StatefulSet', name: 'web' } };
    const { arrivalRate, cpuUsage } = istio({ tiers: [tier] }).tiers[0]!;
    expect(arrivalRate).toContain('destination_workload="storefront"');
    expect(cpuUsage).toContain('pod=~"web-[0-9]+"');
  });

  it.each([
    ['2m', '[2m]'],
    ['1m30s', '[90s]'],
    ['1.5s', '[1500ms]'],
  ])('write the window %s as %s', (window, written) => {
    expect(istio({}, { window }).arrivalRate).toContain(written);
  });

  it('write the 99.9th percentile without rounding noise', () => {
    expect(istio({ sla: { responseTime: '1s', percentile: 99.9 } }).responseTime).toContain('quantile(0.999, ');
  });

  it('quote a label name that could end the selector', () => {
    expect(istio({}, { matchLabels: { 'a="b"} or up{c': 'd' } }).arrivalRate).toContain('"a=\\"b\\"} or up{c"="d"}');
  });

  it.each(PRESETS)('never turn missing data into zero with %s', (preset) => {
    expect(JSON.stringify(istio({}, { preset }))).not.toContain('vector(');
  });
});
