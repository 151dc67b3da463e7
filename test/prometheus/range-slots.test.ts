import { setImmediate, setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { RangeSlots } from '../../src/prometheus/range-slots.js';

it('a history is read to its end before the next is begun, and a failure frees its slot', async () => {
  const [slots, order] = [new RangeSlots(1), []];
  async function read(name) {
    for (const page of [1, 2]) {
      await slots.run(async () => {
        order.push(await setImmediate(name + page));
        if (name === 'b') throw new Error('refused');
      });
    }
  }
  await Promise.allSettled(['a', 'b', 'c'].map(read));
  expect(order).toEqual(['a1', 'a2', 'b1', 'c1', 'c2']);
});

it('a task lets other work go first while the event loop is busy', async () => {
  const [slots, order] = [new RangeSlots(1), []];
  await setImmediate();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 450);
  await Promise.all([slots.run(async () => order.push('range')), setTimeout(50).then(() => order.push('other'))]);
  expect(order).toEqual(['other', 'range']);
});
