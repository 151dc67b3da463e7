import { expect, it } from 'vitest';
import { replicaSize, targetOf } from '../../src/controller/1-observe/targets.js';
import { podSize } from '../../src/kube/pod-template.js';
import { shopSpec } from '../support/builders.js';

const container = (request, limit?) => ({ resources: { requests: { cpu: request }, limits: limit && { cpu: limit } } });
const WAITS = { waitTime: '5ms' };

it.each([
  ['no limit', WAITS, [container('100m')], { cores: 0.1, burstCores: 1 }],
  ['no limit and several cores', WAITS, [container('2')], { cores: 2 }],
  ['a limit', WAITS, [container('100m', '500m'), container('100m', '200m')], { cores: 0.2, burstCores: 0.7 }],
  [
    'a limit on only one container',
    WAITS,
    [container('100m'), container('100m', '200m')],
    { cores: 0.2, burstCores: 1 },
  ],
  ['measured CPU', { cpuUsage: { query: 'cpu' } }, [container('100m')], { cores: 0.1, burstCores: 1 }],
  ['nothing but a demand and a rate', {}, [container('100m', '2')], { cores: 0.1 }],
  ['burstCores in the spec', { burstCores: 0.5 }, [container('1', '2')], { cores: 0.5 }],
])('sizes a replica with %s', (_, fields, containers, size) => {
  const spec = shopSpec({ podResources: {}, tiers: [{ name: 'web', serviceDemand: '5ms', ...fields }] });
  const reading = { kind: 'workload' as const, replicas: 1, readyReplicas: 1, pod: podSize({ containers }) };
  expect(replicaSize(targetOf(spec, spec.tiers[0]!, reading, {}))).toEqual({ ...size, cost: 1 });
});
