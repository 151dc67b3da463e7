import { expect, it } from 'vitest';
// The thread's file must be JavaScript, so this tests the build.
import { threadedDecider } from '../../dist/controller/2-decide/decider.js';
import { decide } from '../../src/policy/decide.js';
import { Driver, PAPER } from '../policy/driver.js';

function inputsFor(count, solver = {}) {
  const tiers = Array.from({ length: count }, (_, index) => ({
    name: `t${index}`,
    serviceDemand: `${1 + (index % 7)}ms`,
    cost: 1 + index / 7,
  }));
  const driver = new Driver({ sla: { responseTime: `${count * 10}ms` }, tiers, solver, scaling: PAPER });
  return [driver.spec, driver.observe(900), driver.memory, driver.now];
}

it('decides a small resource in place', () => {
  expect(threadedDecider()(...inputsFor(3))).toEqual(decide(...inputsFor(3)));
});

it('leaves the others to a thread, with the same result', async () => {
  const decider = threadedDecider();
  for (const inputs of [inputsFor(200, { epsilon: 0.0001 }), inputsFor(3, { algorithm: 'DynamicProgram' })]) {
    const result = decider(...inputs);
    expect(result).toBeInstanceOf(Promise);
    expect((await result).decision).toEqual(decide(...inputs).decision);
  }
});

it("passes on one decision's error, and goes on to the next", async () => {
  const decider = threadedDecider();
  const [broken, sound] = [decider(...inputsFor(5).with(1, { tiers: [] })), decider(...inputsFor(5))];
  await expect(broken).rejects.toThrow(TypeError);
  expect((await sound).decision.feasibility.status).toBe('True');
});
