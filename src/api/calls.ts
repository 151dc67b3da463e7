/** The call graph: a tier's `calls`, and the rules that span the tiers. */
import * as z from 'zod';
import {
  type Caller,
  graphFaults,
  hasCalls,
  MOST_CALLS,
  MOST_TIMES,
  VISITS_BESIDE_CALLS,
  visitsOf,
} from '../solver/graph/calls.js';
import type { CelRule } from './fields.js';

const call = z.strictObject({
  tier: z.string().min(1).max(63).describe('The name of the tier that is called.'),
  times: z
    .number()
    .positive()
    .max(MOST_TIMES)
    .optional()
    .describe('How many such calls are made, one after another. A fraction is a probability. Default: 1.'),
  parallel: z
    .string()
    .min(1)
    .max(63)
    .optional()
    .describe("Any name. This tier's calls with the same name run at the same time, and it waits for the slowest."),
  async: z.boolean().optional().describe('The call is load for its tier, but nobody waits for it. Default: false.'),
});

export const callsSchema = z.array(call).min(0).max(MOST_CALLS);

export const NO_CALL_TO_ITSELF: CelRule = {
  rule: '!has(self.calls) || self.calls.all(c, c.tier != self.name)',
  message: 'the calls form a cycle: this tier calls itself',
  fieldPath: '.calls',
};

const NO_CALLS = 'self.all(t, !has(t.calls) || size(t.calls) == 0)';

/**
 * CEL cannot follow a path, and its cost limit rules out comparing every call with every tier in the largest graphs.
 * The operator finds what these rules let through, and reports InvalidSpec.
 */
export const GRAPH_RULES: CelRule[] = [
  { rule: `${NO_CALLS} || self.all(t, t.visits == 1.0)`, message: VISITS_BESIDE_CALLS },
  {
    rule: 'size(self) > 100 || self.all(t, !has(t.calls) || size(t.calls) > 64 || sets.contains(self.map(u, u.name), t.calls.map(c, c.tier)))',
    message: "calls[].tier names an unknown tier: every callee must be one of the tiers' names",
  },
  {
    rule: `${NO_CALLS} || (has(self[0].calls) && size(self[0].calls) > 0)`,
    message: 'nothing calls the other tiers: with calls, the first tier is the entry point, and it has no calls',
  },
  {
    rule: 'self.all(t, !has(t.calls) || t.calls.all(c, c.tier != self[0].name))',
    message:
      'a tier calls the first tier, which is the entry point: the calls form a cycle, or the entry point is not first',
  },
];

export function requireSoundGraph(tiers: Caller[], context: z.RefinementCtx): void {
  if (!hasCalls(tiers)) return;
  for (const { path, message } of graphFaults(tiers)) context.addIssue({ code: 'custom', message, path });
}

/** In a graph, a tier's visits are all the calls that it gets for one user request. */
export function withVisits<Tier extends Caller>(tiers: Tier[]): Tier[] {
  if (!hasCalls(tiers)) return tiers;
  const visits = visitsOf(tiers);
  return tiers.map((tier, index) => ({ ...tier, visits: visits[index]! }));
}
