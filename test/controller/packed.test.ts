import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Packed } from '../../src/controller/packed.js';

it('gives back whatever was last put in, as it grows and shrinks', () => {
  const key = fc.constantFrom('a', 'b', 'c', 'd');
  const data = fc.oneof(
    fc.anything({ key, withTypedArray: true, withMap: true, maxDepth: 3 }),
    fc.array(fc.double(), { minLength: 30, maxLength: 40 }),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(data, data)), (values) => {
      const [one, other] = [new Packed(0), new Packed(0)];
      for (const pair of values) {
        one.set(pair[0]);
        other.set(pair[1]);
        expect([one.get(), other.get()]).toStrictEqual(pair);
      }
    }),
    { seed: 1 },
  );
});
