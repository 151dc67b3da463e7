/** Puts many queries into few requests, and takes the answers apart. Each must give an instant vector and hold no comment. */
import { fault, type Fault, type Labels } from '../reading.js';
import type { Data } from '../reply.js';
import { grouped, type Grouped } from './grouped.js';
import { shapeOf } from './shape.js';

/** Says which part a series of the answer belongs to. It also keeps `or` from dropping any. */
const PART_LABEL = 'tierscale_part';

/** VictoriaMetrics refuses a query of more than 16 KiB by default. */
const MAX_LENGTH = 15_000;

const marked = (text: string, index: number): string => `label_replace(${text}, "${PART_LABEL}", "${index}", "", "")`;
const OVERHEAD = `${marked('', 100)} or `.length;

/** One query as it is, or several grouped. */
interface Part extends Grouped {
  queries: string[];
}

/** What goes in one request. */
export interface Batch {
  queries: string[];
  parts: Part[];
}

const plain = (query: string): Part => ({ text: query, labels: [], owners: [[]], queries: [query] });

/** The queries, which must differ, side by side as they were written. */
export function joinedBatches(queries: readonly string[]): Batch[] {
  return packed(queries.map(plain));
}

/** Likewise, but those of one shape are grouped. */
export function groupedBatches(queries: readonly string[]): Batch[] {
  const shapes = new Map<string, Member[]>();
  for (const query of queries) {
    const { shape, names } = shapeOf(query);
    if (!shapes.get(shape)?.push({ query, names })) shapes.set(shape, [{ query, names }]);
  }
  return packed([...shapes].flatMap(([shape, members]) => partsOf(shape, members)));
}

interface Member {
  query: string;
  names: string[];
}

function partsOf(shape: string, members: Member[]): Part[] {
  const queries = members.map(({ query }) => query);
  const names = members.map((member) => member.names);
  const group = members.length > 1 ? grouped(shape, names) : undefined;
  if (!group) return queries.map(plain);
  if (group.text.length + OVERHEAD <= MAX_LENGTH) return [{ ...group, queries }];
  const half = Math.ceil(members.length / 2);
  return [members.slice(0, half), members.slice(half)].flatMap((some) => partsOf(shape, some));
}

function packed(parts: Part[]): Batch[] {
  const batches: Batch[] = [];
  let room = 0;
  for (const part of parts) {
    const length = part.text.length + OVERHEAD;
    if (length > room) {
      batches.push({ queries: [], parts: [] });
      room = MAX_LENGTH;
    }
    batches.at(-1)!.queries.push(...part.queries);
    batches.at(-1)!.parts.push(part);
    room -= length;
  }
  return batches;
}

export function textOf({ parts }: Batch): string {
  return parts.map(({ text }, index) => marked(text, index)).join(' or ');
}

const NOT_JOINED = fault('InvalidReply', 'the answer to several queries at once does not say which is which');

/** What each of the batch's queries would have given alone, in their order. */
export function takeApart(data: Data, { parts }: Batch): Data[] | Fault {
  if (data.resultType !== 'vector' && data.resultType !== 'matrix') return NOT_JOINED;
  const shares = parts.map(({ owners }) => new Map(owners.map((names): [string, object[]] => [names.join(' '), []])));
  for (const series of data.result ?? []) {
    const index = Number(series.metric[PART_LABEL]);
    const labels = parts[index]?.labels;
    if (!labels) return NOT_JOINED;
    const owner = labels.map((label) => series.metric[label]).join(' ');
    shares[index]!.get(owner)?.push({ ...series, metric: without(series.metric, labels) });
  }
  return shares.flatMap((share) => [...share.values()].map((result) => ({ ...data, result }) as Data));
}

function without(all: Labels, added: readonly string[]): Labels {
  const labels: Labels = {};
  for (const name in all) if (name !== PART_LABEL && !added.includes(name)) labels[name] = all[name]!;
  return labels;
}
