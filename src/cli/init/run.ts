import { parse } from 'yaml';
import { formatDuration, type Seconds } from '../../api/duration.js';
import { PRESETS } from '../../api/names.js';
import { tierAllocationSchema } from '../../api/resource.js';
import type { Preset } from '../../api/spec.js';
import { targetName } from '../../api/tier.js';
import { messageOf } from '../../kube/errors.js';
import type { Inspector } from '../../kube/inspector.js';
import type { Listed } from '../../kube/inventory.js';
import { SourceFault } from '../../prometheus/discovery/explorer.js';
import { usualRequests } from '../../prometheus/presets/meters.js';
import { RequestQueries } from '../../prometheus/presets/preset.js';
import { paint } from '../../text/colour.js';
import { CommandError, EXIT } from '../../text/error.js';
import { check, fieldName } from '../../text/faults.js';
import { printable } from '../../text/format.js';
import { inspect } from '../connect.js';
import type { ClusterOptions } from '../options.js';
import { DEFAULT_SINCE } from '../past.js';
import type { SourceOptions } from '../source-options.js';
import { openSource } from '../sources.js';
import { draft } from './draft.js';
import { listEntries } from './entries.js';
import { propose, type Bounds } from './propose.js';
import { isReadable, Surveyor, type Metered } from './survey.js';
import { candidatesFor, findWorkload } from './workloads.js';

export interface InitOptions extends ClusterOptions, SourceOptions {
  namespace?: string;
  name?: string;
  only?: boolean;
  sla?: Seconds;
  percentile?: number;
  preset?: Preset;
  window?: Seconds;
  since?: Seconds;
  source: string;
}

/** Prints the manifest, or with no workload, the likely entry points. What could not be measured also goes to standard error. */
export async function runInit(names: string[], options: InitOptions): Promise<void> {
  const { percentile, since = DEFAULT_SINCE } = options;
  if (percentile !== undefined && !(percentile >= 50 && percentile < 100)) {
    throw new CommandError('--percentile must be from 50 to below 100, such as 95');
  }
  const candidates = names.map(candidatesFor);
  const inspector = inspect(options, options.namespace);
  const { namespace } = inspector;
  const surveyor = new Surveyor(await openSource(options, options.source, namespace), { ...options, namespace, since });
  try {
    if (names.length === 0) return console.log(await entryPoints(inspector, surveyor));
    const named = await Promise.all(candidates.map((refs) => findWorkload(inspector, refs)));
    await printManifest(inspector, surveyor, named, options);
  } catch (error) {
    if (error instanceof SourceFault)
      throw new CommandError(`cannot ask Prometheus: ${printable(error.message)}`, EXIT.failed);
    throw error;
  }
}

async function printManifest(
  inspector: Inspector,
  surveyor: Surveyor,
  named: Listed[],
  options: InitOptions,
): Promise<void> {
  const { sla, percentile, window, source } = options;
  const warnings: string[] = [];
  const unlisted = (what: string) => (error: unknown) => {
    warnings.push(`cannot list ${what}: ${messageOf(error)}`);
    return [];
  };
  const [listed, autoscalers] = await Promise.all([
    inspector.workloads().catch(unlisted("the namespace's workloads")),
    inspector.autoscalers().catch(unlisted('HorizontalPodAutoscalers, so the bounds are guesses')),
  ]);
  const allNamed = named.length > 1 || options.only === true;
  const same = (one: Listed, other: Listed): boolean => targetName(one.ref) === targetName(other.ref);
  const others = listed.filter((one) => !allNamed && one.workload.replicas > 0 && !same(one, named[0]!));
  const metered = await surveyor.meter([
    ...named.map((one) => ({ ...listed.find((other) => same(one, other)), ...one })),
    ...others,
  ]);
  const survey = await surveyor.survey(metered);
  if (!survey) throw noRequests(metered[0]!, options);

  const bounds = new Map(
    autoscalers.map(({ metadata, spec }): [string, Bounds] => [
      targetName(spec.scaleTargetRef),
      {
        minReplicas: Math.max(1, spec.minReplicas ?? 1),
        maxReplicas: spec.maxReplicas,
        from: `HorizontalPodAutoscaler/${metadata.name}`,
      },
    ]),
  );
  const wishes = {
    name: options.name ?? named[0]!.ref.name,
    namespace: inspector.namespace,
    sla,
    percentile,
    window,
    source,
  };
  const { text, gaps } = draft(propose(survey, { allNamed, percentile, bounds }), survey.past, wishes);

  const checked = check(tierAllocationSchema, parse(text));
  if ('faults' in checked) {
    const faults = checked.faults.map(({ path, message }) => `\n  ${fieldName(path)}: ${message}`);
    throw new CommandError(`these workloads and options make no valid manifest:${faults.join('')}`);
  }
  console.log(text);
  for (const warning of [...warnings, ...gaps])
    console.error(`${paint('yellow', 'warning:', process.stderr)} ${printable(warning)}`);
}

function noRequests({ ref, subject, requests }: Metered, { preset, since = DEFAULT_SINCE }: InitOptions): CommandError {
  if (requests?.fault) {
    return new CommandError(
      `cannot count the requests to ${ref.name}: ${requests.fault.reason}: ${requests.fault.message}`,
      EXIT.failed,
    );
  }
  const tried = (preset ? [preset] : PRESETS).map((one) => {
    const found = one === subject.preset && requests;
    const query = new RequestQueries(found || usualRequests({ ...subject, preset: one }), subject.window).callRate();
    return `\n  ${one}: ${found ? 0 : 'no data'} from ${printable(query)}`;
  });
  const fix = 'Send it some traffic, or write the queries by hand as in examples/shop.yaml';
  return new CommandError(
    `Prometheus shows no requests to ${ref.name} in the last ${formatDuration(since)}. ${fix}.${tried.join('')}`,
    EXIT.failed,
  );
}

async function entryPoints(inspector: Inspector, surveyor: Surveyor): Promise<string> {
  const { namespace } = inspector;
  const listed = await inspector.workloads().catch((error: unknown) => {
    throw new CommandError(`cannot list the workloads in namespace ${namespace}: ${messageOf(error)}`, EXIT.failed);
  });
  if (listed.length === 0)
    throw new CommandError(`namespace ${namespace} has no workloads: check --namespace`, EXIT.failed);
  const metered = await surveyor.meter(listed.filter(({ workload }) => workload.replicas > 0));
  // The past is read back as far as the first workload's goes, so that one must have had calls.
  for (const first of metered.filter(isReadable)) {
    const survey = await surveyor.survey([first, ...metered.filter((one) => one !== first)]);
    if (survey) return listEntries(survey, namespace);
  }
  const fix = 'Send some traffic, or name a workload to see the queries that were tried';
  throw new CommandError(
    `Prometheus shows no requests to any workload in namespace ${namespace}. ${fix}.`,
    EXIT.failed,
  );
}
