/** Joins several queries into one, and takes its answer apart. Each must give an instant vector and hold no comment. */
import { fault, type Fault } from './reading.js';
import type { Data, Vector } from './reply.js';

/** Says which query a series of the answer belongs to. It also keeps `or` from dropping any. */
const PART_LABEL = 'tierscale_part';

/** VictoriaMetrics refuses a query of more than 16 KiB by default. */
const MAX_LENGTH = 15_000;

const marked = (query: string, index: number): string => `label_replace(${query}, "${PART_LABEL}", "${index}", "", "")`;
const OVERHEAD = `${marked('', 100)} or `.length;

/** The queries, in their order, in as few groups as will each fit in one. */
export function groupsOf(queries: readonly string[]): string[][] {
  const groups: string[][] = [];
  let room = 0;
  for (const query of queries) {
    const length = query.length + OVERHEAD;
    if (length > room) {
      groups.push([]);
      room = MAX_LENGTH;
    }
    groups.at(-1)!.push(query);
    room -= length;
  }
  return groups;
}

export function join(queries: readonly string[]): string {
  return queries.map(marked).join(' or ');
}

const NOT_JOINED = fault('InvalidReply', 'the answer to several queries at once does not say which is which');

/** What each of `count` joined queries would have given alone. */
export function takeApart(data: Data, count: number): Vector[] | Fault {
  if (data.resultType !== 'vector') return NOT_JOINED;
  const parts = Array.from({ length: count }, (): NonNullable<Vector['result']> => []);
  for (const { metric: labels, value } of data.result ?? []) {
    const { [PART_LABEL]: index, ...metric } = labels;
    const part = parts[Number(index)];
    if (!part) return NOT_JOINED;
    part.push({ metric, value });
  }
  return parts.map((result) => ({ resultType: 'vector', result }));
}
