/** Judges the answers to a manifest's queries. */
import type { Spec } from '../../api/spec.js';
import type { Measurement } from '../../controller/1-observe/measure.js';
import type { FaultReason } from '../../prometheus/reading.js';
import { amount } from '../../text/format.js';
import type { Finding } from './finding.js';

const FIXES: Record<FaultReason, string> = {
  NoData: "try the query in Prometheus's web page; a rate also needs two samples within its window",
  NotANumber: 'send some traffic, or remove the division',
  InfiniteValue: 'remove the division by zero',
  NegativeValue: 'take rate() of a counter, not a difference',
  NotARatio: 'give a share from 0 to 1, not a count or a percentage',
  MultipleSeries: 'add matchers that select one application, and sum the rest',
  WrongResultType: 'write a query that gives one number',
  PartialData: 'fix what the server warns of: tierscale does not use partial data',
  StaleData: 'fix the scrape or the remote write; for the freshness query, you may raise its maxAge',
  MixedCounters: 'for Python, set PROMETHEUS_MULTIPROC_DIR; for a Node cluster, serve an AggregatorRegistry',
  QueryRejected: 'correct the PromQL',
  Timeout: 'use a recording rule, or raise --prometheus-timeout',
  Unreachable: 'correct --prometheus-url, or forward its port with kubectl port-forward',
  Unauthorized: 'pass credentials, such as --prometheus-token-file or a sign-in in --config, and let them read metrics',
  ServerError: "look at Prometheus's log",
  ReplyTooLarge: 'make the query give one series',
  InvalidReply: 'give the URL of the Prometheus API, with its path prefix',
  CredentialsUnreadable: "correct the file's path or permissions",
  UnknownSource: 'correct spec.source, or add the source to --config',
  SourceNotAllowed: "correct spec.source, or add this namespace to the source's list",
};

const PRESET_FIX =
  "; if the series have other labels, set the tier's metricsName, or its metrics.metric, metrics.label or metrics.matchLabels";

/** By the field that a subject ends with. */
const UNITS: Record<string, string> = { arrivalRate: 'req/s', cpuUsage: 'cores', observedResponseTime: 'seconds' };

export function checkQueries({ metrics }: Spec, { answers }: Measurement): Finding[] {
  return answers.flatMap(({ subject, query, reading, note, caveat }, index): Finding | Finding[] => {
    if (reading.kind === 'sample') {
      const read: Finding = {
        level: 'ok',
        subject,
        message: amount(Number(reading.value.toPrecision(4))),
        unit: UNITS[subject.split(' ').at(-1)!],
        note,
        query,
      };
      const said = answers.slice(0, index).some((earlier) => earlier.query === query);
      if (said) return { ...read, note: undefined };
      return caveat ? [read, { level: 'warning', subject: `${subject}'s precision`, message: caveat }] : read;
    }
    const fix = FIXES[reading.reason] + (metrics && reading.reason === 'NoData' ? PRESET_FIX : '');
    return { level: 'failure', subject, message: `${reading.reason}: ${reading.message}`, query, fix };
  });
}
