/** What a tier asks of another, for each call that it serves. */
export interface Call {
  /** The callee's name. */
  readonly tier: string;
  /** How many calls, one after another. A fraction is a probability. Default 1. */
  readonly times?: number;
  /** A tier's calls with the same name here run at the same time. */
  readonly parallel?: string;
  /** Nobody waits for the call. Default false. */
  readonly async?: boolean;
}

/** One tier of the application. Times are in seconds. */
export interface Tier {
  /** How `calls`, messages and errors refer to the tier. */
  readonly name?: string;
  /** This tier's own calls a second (the paper's λ). */
  readonly arrivalRate: number;
  /** CPU seconds a call (the paper's E[S]). */
  readonly serviceDemand: number;
  /** Seconds a call off the CPU and outside the other tiers, which replicas do not shorten. Default 0. */
  readonly waitTime?: number;
  /** Calls that one replica serves at once, each through its CPU time, its wait and its calls. Default: no limit. */
  readonly concurrency?: number;
  /** In order. If any tier has calls, the first tier is the entry point, and they must reach all others with no cycle. */
  readonly calls?: readonly Call[];
  /** Cost of one replica (the paper's h). Default 1. */
  readonly cost?: number;
  /** Calls that one user request makes to this tier, one after another. Default 1, and always 1 with `calls`. */
  readonly visits?: number;
  /** Cores that one replica can count on. The tier's mean CPU use stays within them. Default 1. */
  readonly cores?: number;
  /** Cores that one replica may use, from which times follow. Default: `cores`. */
  readonly burstCores?: number;
  /** Default 1. */
  readonly minReplicas?: number;
  /** Default 2³¹ − 1. */
  readonly maxReplicas?: number;
}

export interface Problem {
  /** The SLA: end-to-end seconds (the paper's T₀). */
  readonly responseTime: number;
  /** Makes every end-to-end time this percentile, such as 95, rather than the mean. */
  readonly percentile?: number;
  /** Seconds spent outside the tiers. Default 0. */
  readonly fixedDelay?: number;
  readonly tiers: readonly Tier[];
}

export const ALGORITHMS = ['Auto', 'Exact', 'FPTAS', 'Rounding', 'DynamicProgram', 'Lenstra'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];
export type ChainAlgorithm = Exclude<Algorithm, 'Auto'>;

export interface SolveOptions {
  /** Default `Auto`: exact for up to three tiers; above that the FPTAS, or branch and bound beyond the paper's model. */
  readonly algorithm?: Algorithm;
  /** The answer costs at most 1 + epsilon times the optimum, or has a `note`. Default 0.01. */
  readonly epsilon?: number;
}

interface Allocation {
  /** In the order of the tiers, and always within their bounds. */
  readonly replicas: number[];
  readonly cost: number;
  /** Proven: no allocation that meets the SLA costs less. Never above `cost`, which it equals when none meets it. */
  readonly lowerBound: number;
  /** Predicted end-to-end seconds; Infinity if a tier cannot keep up with its load. */
  readonly responseTime: number;
  /** The algorithm that produced the answer. */
  readonly algorithm: ChainAlgorithm | 'BranchAndBound';
  /** Present when a work limit cut the search short. */
  readonly note?: string;
}

export interface FeasibleSolution extends Allocation {
  readonly feasible: true;
}

/** `maxReplicas` is too low. The replicas are `neededReplicas`, clamped to the bounds. */
export interface CapacityLimitedSolution extends Allocation {
  readonly feasible: false;
  readonly reason: 'CapacityLimited';
  readonly message: string;
  /** The answer without upper bounds, for every tier. A tier is at its limit where this exceeds `replicas`. */
  readonly neededReplicas: number[];
}

/** No number of replicas is enough. The replicas keep each tier at 70% utilisation, within its bounds. */
export interface SlaUnreachableSolution extends Allocation {
  readonly feasible: false;
  readonly reason: 'SLAUnreachable';
  readonly message: string;
  /** End-to-end seconds with no queueing at all. */
  readonly lowestResponseTime: number;
}

export type Solution = FeasibleSolution | CapacityLimitedSolution | SlaUnreachableSolution;
