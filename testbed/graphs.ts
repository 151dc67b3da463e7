import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { specSchema } from '../src/api/spec.js';

const read = (file: string) => readFileSync(`test/simulator/fixtures/${file}`, 'utf8');

/** Three made-up graphs, each with the cheapest counts that a search found on a simulator written apart from ours. */
export const KNOWN_GRAPHS = Object.entries<any>(JSON.parse(read('truth.json'))).map(([name, truth]) => ({
  name,
  truth,
  spec: specSchema.parse(parse(read(`${name}.yaml`)).spec),
}));

export const knownGraph = (name: string) => KNOWN_GRAPHS.find((graph) => graph.name === name)!.spec;

/** Layers of two tiers that each call both of the next layer's, so that the paths double with every layer. */
export function ladder(layers: number, call = {}, more = {}) {
  const callsTo = (layer: number) =>
    layer < layers ? ['a', 'b'].map((side) => ({ tier: `${side}${layer}`, ...call })) : [];
  const rungs = Array.from({ length: layers }, (_, layer) =>
    ['a', 'b'].map((side) => ({ name: `${side}${layer}`, calls: callsTo(layer + 1), ...more })),
  );
  return [{ name: 'entry', calls: callsTo(0), ...more }, ...rungs.flat()];
}
