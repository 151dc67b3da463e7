import type { Seconds } from '../../api/duration.js';
import type { Call } from '../../solver/types.js';

export interface RequestTier {
  readonly name?: string;
  /** The mean CPU time of a call. Each call's is exponentially distributed. */
  readonly serviceDemand: Seconds;
  /** Each call's is spread evenly from half to one and a half times this. */
  readonly waitTime?: Seconds;
  /** Ignored if any tier has calls. A fraction is the chance of one more call. */
  readonly visits?: number;
  readonly calls?: readonly Call[];
  readonly concurrency?: number;
  readonly cores?: number;
  readonly burstCores?: number;
  readonly readyReplicas: number;
}

/** Calls to one tier, one after another. */
export interface Errand {
  readonly tier: number;
  readonly times: number;
  readonly isAwaited: boolean;
}

/** Steps in order. The errands of a step start together. */
export type Script = readonly (readonly Errand[])[];

/** What the user does for one request, and what each tier does for one call. */
export function scriptsOf(tiers: readonly RequestTier[]): { user: Script; tiers: Script[] } {
  const scripts = tiers.map(({ calls = [] }) => {
    const errandOf = (call: Call): Errand => ({
      tier: tiers.findIndex(({ name }) => name === call.tier),
      times: call.times ?? 1,
      isAwaited: !call.async,
    });
    return calls.flatMap((call, position) => {
      if (call.parallel === undefined) return [[errandOf(call)]];
      const isFirst = calls.findIndex(({ parallel }) => parallel === call.parallel) === position;
      return isFirst ? [calls.filter(({ parallel }) => parallel === call.parallel).map(errandOf)] : [];
    });
  });
  const user = scripts.some((script) => script.length > 0)
    ? [[{ tier: 0, times: 1, isAwaited: true }]]
    : tiers.map(({ visits = 1 }, tier) => [{ tier, times: visits, isAwaited: true }]);
  return { user, tiers: scripts };
}
