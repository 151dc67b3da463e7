import { afterAll, afterEach, beforeAll } from 'vitest';
import { Stage } from '../../testbed/cluster/stage.js';
import { Shop } from './shop.js';

/** Real servers for one test file. Each test starts its own operators, and ends with no TierAllocation left. */
export function useStage({ install = true, ...options } = {}) {
  const shops = [];
  const world = {
    stage: undefined,
    async shop(settings) {
      shops.push(await Shop.open(world.stage, settings));
      return shops.at(-1);
    },
  };
  beforeAll(async () => {
    world.stage = await Stage.start(options);
    if (install) await world.stage.install();
  });
  afterEach(async () => {
    await world.stage.stopOperators();
    for (const shop of shops.splice(0)) shop.close();
    await world.stage.plane.tryKubectl([
      'delete',
      'tierallocations,leases.coordination.k8s.io',
      '--all-namespaces',
      '-l',
      '!apiserver.kubernetes.io/identity',
    ]);
  });
  afterAll(() => world.stage?.stop());
  return world;
}
