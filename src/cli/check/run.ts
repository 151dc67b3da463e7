import type { Seconds } from '../../api/duration.js';
import { failures as failedAnswers, measure } from '../../controller/1-observe/measure.js';
import { observationOf } from '../../controller/1-observe/observation.js';
import { Catalog } from '../../prometheus/discovery/catalog.js';
import { clockAhead } from '../../prometheus/source-clock.js';
import { paint } from '../../text/colour.js';
import { EXIT } from '../../text/error.js';
import { json, paragraphs, printable } from '../../text/format.js';
import { readManifest, type ManifestOptions } from '../../what-if/manifest.js';
import { connect, inspectorOf } from '../connect.js';
import type { ClusterOptions, OutputOptions } from '../options.js';
import { DEFAULT_SINCE } from '../past.js';
import type { SourceOptions } from '../source-options.js';
import { openSource } from '../sources.js';
import { checkClocks } from './clocks.js';
import { checkCluster, type Account } from './cluster.js';
import { findingJson, type Finding } from './finding.js';
import { checkMode } from './mode.js';
import { checkPast } from './past.js';
import { checkQueries } from './queries.js';
import { checkObserved, checkSla } from './sla.js';

export interface CheckOptions extends ClusterOptions, ManifestOptions, OutputOptions, SourceOptions {
  namespace?: string;
  serviceAccount?: Account;
  since?: Seconds;
}

const MARKS = { ok: ['green', 'ok  '], warning: ['yellow', 'warn'], failure: ['red', 'FAIL'] } as const;

/** Prints every finding, and returns the exit status. */
export async function runCheck(options: CheckOptions): Promise<number> {
  const { resource } = await readManifest(options);
  const { metadata, spec } = resource;
  const connection = connect(options);
  const inspector = inspectorOf(connection, options.namespace ?? metadata.namespace);
  const { namespace } = inspector;
  const source = await openSource(options, spec.source, namespace);
  const sourceAhead = clockAhead(source, () => Date.now() / 1000);
  const cluster = await checkCluster(inspector, resource, options.serviceAccount);
  const queries = await new Catalog().queries(source, spec, namespace, 0, (tier) =>
    Promise.resolve(cluster.targets.find((target) => target.tier === tier)?.workload?.containers),
  );
  const measurement = await measure(source, spec, queries);
  const sla = [
    ...checkObserved(spec, measurement),
    ...checkSla(spec, observationOf(measurement, cluster.targets, false)),
  ];
  const past = { spec, namespace, queries, targets: cluster.targets, since: options.since ?? DEFAULT_SINCE };
  const model = failedAnswers(measurement)[0]?.essential ? [] : await checkPast(source, past);
  const clocks = checkClocks(connection.clock.ahead, await sourceAhead);
  const findings = [
    ...cluster.findings,
    ...clocks,
    ...checkQueries(spec, measurement),
    ...checkMode(spec, queries),
    ...model,
    ...sla,
  ];

  const failures = findings.filter(({ level }) => level === 'failure');
  if (options.output === 'json') {
    console.log(json({ ok: failures.length === 0, namespace, findings: findings.map(findingJson) }));
  } else {
    const verdict =
      failures.length === 0 ? 'Nothing failed.' : `${failures.length} of ${findings.length} checks failed.`;
    const title = `${paint('bold', printable(metadata.name))}, in namespace ${printable(namespace)}`;
    console.log(paragraphs([title], findings.flatMap(linesOf), [verdict]));
  }
  if (failures.length === 0) return EXIT.done;
  return failures.every((failure) => sla.includes(failure)) ? EXIT.infeasible : EXIT.failed;
}

function linesOf({ level, subject, message, unit, query, note, fix }: Finding): (string | false | undefined)[] {
  const [colour, mark] = MARKS[level];
  return [
    `${paint(colour, mark)}  ${subject}: ${printable(message)}${unit ? ` ${unit}` : ''}${note ? ` (${printable(note)})` : ''}`,
    level !== 'ok' && query && `      query: ${printable(query)}`,
    fix && `      fix: ${fix}`,
  ];
}
