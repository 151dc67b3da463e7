import { describe, expect, it } from 'vitest';
import { autoscaler, workload } from '../../testbed/cluster/objects.js';
import { OPERATOR_NAMESPACE } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { shopTiers } from '../policy/driver.js';
import { useStage } from './fixture.js';
import { HIGH, MIDDLE, optimumAt, QUICK } from './shop.js';

const world = useStage({ startupTime: (pod) => (pod.namespace === 'unready' ? Infinity : 0) });

const ROLLOUTS = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: 'rollouts.argoproj.io' },
  spec: {
    group: 'argoproj.io',
    scope: 'Namespaced',
    names: { kind: 'Rollout', plural: 'rollouts' },
    versions: [
      {
        name: 'v1alpha1',
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
        subresources: {
          status: {},
          scale: { specReplicasPath: '.spec.replicas', statusReplicasPath: '.status.HPAReplicas' },
        },
      },
    ],
  },
};

describe('targets', () => {
  it('may be a StatefulSet or a custom resource, and a forbidden one is named while nothing shrinks', async () => {
    const { plane } = world.stage;
    await plane.apply('default', ROLLOUTS);
    await plane.established('rollouts.argoproj.io');
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: [30] });
    const rollout = { apiVersion: 'argoproj.io/v1alpha1', kind: 'Rollout' };
    await plane.apply(shop.namespace, { ...workload('app'), ...rollout }, workload('db', 1, {}, 'StatefulSet'));
    await shop.apply({
      tiers: shopTiers({
        app: { targetRef: { ...rollout, name: 'app' } },
        db: { targetRef: { kind: 'StatefulSet', name: 'db' } },
      }),
    });
    expect((await shop.says('Ready', 'TargetForbidden')).message).toContain('Rollout/app');
    await pause(6);
    expect(shop.shrinks).toEqual([]);

    await shop.kubectl('create', 'role', 'rollouts', '--verb=get,patch', '--resource=rollouts.argoproj.io/scale');
    await shop.kubectl(
      'create',
      'rolebinding',
      'rollouts',
      '--role=rollouts',
      `--serviceaccount=${OPERATOR_NAMESPACE}:tierscale`,
    );
    const counts = () =>
      shop.kubectl('get', 'deployment/web', 'rollout/app', 'statefulset/db', '-o=jsonpath={.items[*].spec.replicas}');
    await expect.poll(counts).toBe(optimumAt(MIDDLE).join(' '));
  });

  it('may be of the core group, which has URLs of its own', async () => {
    const { plane } = world.stage;
    const shop = await world.shop({ replicas: [1, 1] });
    const targetRef = { apiVersion: 'v1', kind: 'ReplicationController', name: 'db' };
    const { metadata, spec } = workload('db');
    await plane.apply(shop.namespace, {
      apiVersion: 'v1',
      kind: targetRef.kind,
      metadata,
      spec: { template: spec.template },
    });
    await world.stage.startOperator([], plane.kubeconfig);
    await shop.apply({ tiers: shopTiers({ db: { targetRef, minReplicas: 20 } }) });
    await expect.poll(() => shop.kubectl('get', 'rc/db', '-o=jsonpath={.spec.replicas}')).toBe('20');
  });

  it('that are missing are named, and meanwhile the others grow but do not shrink', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: [30, 1] });
    await shop.apply();
    expect((await shop.says('Ready', 'TargetNotFound')).message).toContain('Deployment/db does not exist');
    await pause(6);
    const [web, app] = await shop.replicas();
    expect([web, app > 10]).toEqual([30, true]);
    await world.stage.plane.apply(shop.namespace, workload('db'));
    await shop.reaches(optimumAt(MIDDLE));

    await shop.apply({ tiers: shopTiers({ db: { targetRef: { kind: 'DaemonSet', name: 'db' } } }) });
    expect((await shop.says('Ready', 'TargetNotScalable')).message).toContain('no scale subresource');
  });

  it('that someone set to zero are left alone', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: [1, 0, 1] });
    await shop.apply();
    await expect.poll(async () => (await shop.status()).tiers?.[1]).toMatchObject({ heldBy: 'ScaledToZero' });
    expect((await shop.replicas())[1]).toBe(0);
  });

  it('whose replicas keep being reset are reported, with the field manager', async () => {
    await world.stage.startOperator();
    const shop = await world.shop();
    await shop.apply();
    for (let reset = 0; reset < 3; reset++) {
      await shop.reaches(optimumAt(MIDDLE));
      await shop.kubectl(
        'patch',
        'deployment',
        'app',
        '--field-manager=argocd-controller',
        '-p',
        '{"spec":{"replicas":2}}',
      );
    }
    expect((await shop.says('TargetsHealthy', 'ReplicasReverted')).message).toMatch(
      /argocd-controller.*Deployment\/app/,
    );
    await shop.reaches(optimumAt(MIDDLE));
    expect(await shop.kubectl('get', 'deployment', 'app', '--show-managed-fields', '-o=yaml')).toContain(
      'manager: tierscale',
    );
  });

  it('whose pods never become ready are reported, and keep growing', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ namespace: 'unready' });
    await shop.apply();
    expect((await shop.says('TargetsHealthy', 'PodsNotReady')).message).toMatch(
      /Deployment\/web has 0 of \d+ pods ready/,
    );
    shop.setRate(HIGH);
    await expect.poll(async () => (await shop.replicas())[1]).toBeGreaterThan(HIGH * 0.025);
  });

  it('give their cores and cost from the pod template', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: [1] });
    const spec = {
      podResources: { pricePerCore: 0.04, pricePerGiB: 0.004 },
      tiers: [{ name: 'web', serviceDemand: '5ms' }],
    };
    await shop.apply(spec);
    expect((await shop.says('Ready', 'PodResourcesMissing')).message).toContain('Deployment/web has no CPU requests');
    await shop.kubectl('set', 'resources', 'deployment/web', '--requests=cpu=500m,memory=1.5Gi');
    await expect
      .poll(async () => (await shop.status()).tiers)
      .toMatchObject([{ cores: 0.5, cost: 0.026, currentReplicas: 5 }]);
  });
});

describe('other autoscalers', () => {
  it("an HPA, KEDA's included, is refused by name, except in Recommend mode", async () => {
    await world.stage.startOperator();
    const shop = await world.shop();
    const hpa = autoscaler('app');
    const owner = { apiVersion: 'keda.sh/v1alpha1', kind: 'ScaledObject', name: 'app', uid: 'a-uid' };
    await world.stage.plane.apply(shop.namespace, {
      ...hpa,
      metadata: { name: 'keda-hpa-app', ownerReferences: [owner] },
    });
    await shop.apply();
    expect((await shop.says('Stalled', 'RivalAutoscaler')).message).toContain(
      'HorizontalPodAutoscaler/keda-hpa-app (of ScaledObject/app)',
    );
    await shop.apply({ mode: 'Recommend' });
    expect((await shop.says('Ready', 'Recommending')).message).toContain('keda-hpa-app');
    expect(await shop.replicas()).toEqual([1, 1, 1]);
    await shop.apply();
    await shop.kubectl('delete', 'hpa', 'keda-hpa-app');
    await shop.reaches(optimumAt(MIDDLE));
  });

  it('the older TierAllocation wins, even under another operator with a lease of its own', async () => {
    const shards = await Promise.all(
      ['a', 'b'].map((shard) => world.stage.startOperator(['--leader-elect', `--selector=shard=${shard}`])),
    );
    const shop = await world.shop();
    await shop.apply({}, { labels: { shard: 'a' } });
    await shop.reaches(optimumAt(MIDDLE));
    await pause(1);
    await shop.apply({ scaling: { ...QUICK, headroom: '100%' } }, { name: 'newer', labels: { shard: 'b' } });
    expect((await shop.says('Ready', 'RivalAutoscaler', 'newer')).message).toContain('TierAllocation/shop');
    expect(await shop.replicas()).toEqual(optimumAt(MIDDLE));
    for (const shard of shards) {
      const metrics = await shard.metrics();
      expect([metrics.get('tierscale_leader'), metrics.get('tierscale_resources')]).toEqual([1, 1]);
    }
    await shop.kubectl('delete', 'ta', 'shop');
    await shop.says('Ready', 'Scaling', 'newer');
  });
});
