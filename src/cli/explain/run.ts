import { KIND, PAUSED_ANNOTATION } from '../../api/names.js';
import { messageOf } from '../../kube/errors.js';
import { CommandError, EXIT } from '../../text/error.js';
import { json, printable, quoted } from '../../text/format.js';
import { readManifest } from '../../what-if/manifest.js';
import { inspect } from '../connect.js';
import type { ClusterOptions, OutputOptions } from '../options.js';
import { explanationOf, type Subject } from './explanation.js';
import { describeExplanation } from './print.js';

export interface ExplainOptions extends ClusterOptions, OutputOptions {
  filename?: string;
  namespace?: string;
}

export async function runExplain(name: string | undefined, options: ExplainOptions): Promise<void> {
  const subject =
    options.filename === undefined ? await fromCluster(name, options) : await fromFile(options.filename, name);
  if (!subject.status.conditions?.length) {
    const fix = options.filename
      ? 'save it with kubectl get ta NAME -o yaml'
      : 'if it is more than a few seconds old, check that the operator runs, and watches this namespace';
    throw new CommandError(
      `${quoted(subject.name)} has no status, so no operator has decided on it: ${fix}`,
      EXIT.failed,
    );
  }
  const explanation = explanationOf(subject);
  console.log(options.output === 'json' ? json(explanation) : describeExplanation(explanation, Date.now() / 1000));
}

async function fromFile(filename: string, name: string | undefined): Promise<Subject> {
  const { metadata, spec, status = {} } = (await readManifest({ filename, name })).resource;
  const paused = metadata.annotations?.[PAUSED_ANNOTATION]?.toLowerCase() === 'true';
  const generation = typeof metadata.generation === 'number' ? metadata.generation : undefined;
  return { name: metadata.name, namespace: metadata.namespace, generation, paused, spec, status };
}

async function fromCluster(given: string | undefined, options: ExplainOptions): Promise<Subject> {
  if (given === undefined)
    throw new CommandError(`name a ${KIND}, as kubectl get ta lists them, or give a file with -f`);
  const name = given.replace(/^(ta|tierallocations?(\.tierscale\.dev)?)\//i, '');
  const inspector = inspect(options, options.namespace);
  const allocation = await inspector.allocation(name).catch((error: unknown) => {
    throw new CommandError(`cannot read ${KIND} ${quoted(name)}: ${printable(messageOf(error))}`, EXIT.failed);
  });
  if (!allocation) {
    const missing = `namespace ${inspector.namespace} has no ${KIND} named ${quoted(name)}`;
    throw new CommandError(`${missing}: check the name and --namespace, with kubectl get ta -A`, EXIT.failed);
  }
  if (allocation.kind === 'invalid')
    throw new CommandError(`${quoted(name)} is not being scaled: ${printable(allocation.problem)}`, EXIT.failed);
  return allocation;
}
