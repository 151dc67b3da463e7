/** The rate of user requests that Prometheus has recorded for a resource. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { Catalog } from '../../prometheus/discovery/catalog.js';
import type { MetricsSource } from '../../prometheus/reading.js';
import { CommandError, EXIT } from '../../text/error.js';
import { printable, span } from '../../text/format.js';
import type { Recording } from '../../traffic/recording.js';

const STEP: Seconds = 60;

export interface HistoryRequest {
  spec: Spec;
  namespace: string;
  since: Seconds;
  now: Seconds;
}

/** If only the tiers have queries, the first tier's calls, divided by its visits, stand for the user requests. */
export async function readHistory(source: MetricsSource, request: HistoryRequest): Promise<Recording> {
  const { spec, namespace, since, now } = request;
  const queries = await new Catalog().queries(source, spec, namespace, now);
  const query = queries.arrivalRate ?? queries.tiers[0]!.arrivalRate!;
  const visits = queries.arrivalRate === undefined ? spec.tiers[0]!.visits : 1;
  const end = Math.floor(now / STEP) * STEP;
  const reading = await source.range(query, { start: end - Math.ceil(since / STEP - 1) * STEP, end, step: STEP });

  const failure = (cause: string): CommandError =>
    new CommandError(`no history from Prometheus: ${printable(cause)}\n  query: ${printable(query)}`, EXIT.failed);
  if (reading.kind === 'fault') throw failure(`${reading.reason}: ${reading.message}`);
  if (reading.samples.length === 0) {
    throw failure(`the query gave no usable number in the last ${span(since)}: try it with "tierscale check"`);
  }
  const samples = reading.samples.map(({ time, value }) => ({ time, rate: value / visits }));
  return { source: "Prometheus's history", dated: true, samples };
}
