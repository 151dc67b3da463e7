/** Runs `decide` where it cannot hold up the event loop. */
import { Worker } from 'node:worker_threads';
import { decide } from '../../policy/decide.js';
import { FEW_TIERS } from '../../solver/exact.js';

type Inputs = Parameters<typeof decide>;
type Result = ReturnType<typeof decide>;

export type Decider = (...inputs: Inputs) => Result | Promise<Result>;

export interface Question {
  id: number;
  inputs: Inputs;
}

export type Reply = { id: number; result: Result } | { id: number; error: unknown };

/** With few tiers, these take microseconds, and about a millisecond at worst. */
const QUICK_ALGORITHMS = ['Auto', 'Exact', 'Rounding'];

/** Decides small resources in place, and the others in turn on a thread that starts when it is first needed. */
export function threadedDecider(): Decider {
  const waiting = new Map<number, { resolve: (result: Result) => void; reject: (error: unknown) => void }>();
  let worker: Worker | undefined;
  let asked = 0;

  function start(): Worker {
    const started = new Worker(new URL('decider-thread.js', import.meta.url));
    started.on('message', (reply: Reply) => {
      const { resolve, reject } = waiting.get(reply.id)!;
      waiting.delete(reply.id);
      if (waiting.size === 0) started.unref();
      if ('error' in reply) reject(reply.error);
      else resolve(reply.result);
    });
    started.on('error', (error) => {
      worker = undefined;
      for (const { reject } of waiting.values()) reject(error);
      waiting.clear();
    });
    return started;
  }

  return (...inputs) => {
    const [{ tiers, solver }] = inputs;
    if (tiers.length <= FEW_TIERS && QUICK_ALGORITHMS.includes(solver.algorithm)) return decide(...inputs);
    return new Promise((resolve, reject) => {
      const id = asked++;
      worker ??= start();
      worker.postMessage({ id, inputs } satisfies Question);
      worker.ref();
      waiting.set(id, { resolve, reject });
    });
  };
}
