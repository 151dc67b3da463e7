/** Writes the resources' series for a scrape. There may be 400,000, which would take prom-client seconds. */
import { setImmediate } from 'node:timers/promises';
import { RESOURCE_SERIES, TIER_SERIES, type Snapshot } from './resource-series.js';

/** In characters. The event loop has a turn after each, so small ones would make a busy operator's scrape time out. */
const CHUNK = 500_000;

interface Family {
  name: string;
  help: string;
  /** `start` is a line up to the end of the resource's own labels. */
  lines: (start: string, snapshot: Snapshot) => string;
}

/** Every label's value is a Kubernetes name or one of our own words, so none needs escaping. */
function line(start: string, labels: string, value: unknown): string {
  if (typeof value !== 'number') return '';
  return `${start}${labels}} ${Math.abs(value) === Infinity ? `${value > 0 ? '+' : '-'}Inf` : value}\n`;
}

function each<Item>(items: readonly Item[], write: (item: Item) => string): string {
  return items.reduce((text, item) => text + write(item), '');
}

const FAMILIES: Family[] = [
  ...RESOURCE_SERIES.map(({ name, help }, index): Family => ({
    name,
    help,
    lines: (start, { values }) => line(start, '', values[index]),
  })),
  ...TIER_SERIES.map(({ name, help }, index): Family => ({
    name,
    help,
    lines: (start, { tiers }) => each(tiers, (tier) => line(start, `,tier="${tier.name}"`, tier.values[index])),
  })),
  {
    name: 'held',
    help: 'The guard that keeps a tier from the optimum, if any.',
    lines: (start, { tiers }) =>
      each(tiers, ({ name, heldBy }) => (heldBy ? line(start, `,tier="${name}",by="${heldBy}"`, 1) : '')),
  },
  {
    name: 'condition',
    help: "1 for each of the resource's conditions.",
    lines: (start, { conditions }) =>
      each(conditions, ({ type, status, reason }) =>
        line(start, `,type="${type}",status="${status}",reason="${reason}"`, 1),
      ),
  },
];

export async function* expose(snapshots: ReadonlyMap<string, Snapshot>): AsyncGenerator<string> {
  // A resource that was replaced in the middle of a scrape must not be written twice.
  const keys = [...snapshots.keys()];
  let text = '';
  for (const { name, help, lines } of FAMILIES) {
    text += `# HELP tierscale_${name} ${help}\n# TYPE tierscale_${name} gauge\n`;
    for (const key of keys) {
      const snapshot = snapshots.get(key);
      if (!snapshot) continue;
      const { labels } = snapshot;
      text += lines(`tierscale_${name}{namespace="${labels.namespace}",name="${labels.name}"`, snapshot);
      if (text.length < CHUNK) continue;
      yield text;
      text = '';
      await setImmediate();
    }
  }
  yield text;
}
