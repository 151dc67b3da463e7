/** Tells what a query asks from whom it is about, so that those which differ only in their names can be asked as one. */
import { splitPodPattern } from '../presets/pods.js';

/**
 * `sum(up{namespace="shop", pod=~"web-[0-9]+"})` has the shape `sum(up{$0 namespace "" "", $1 pod "" "-[0-9]+"})`
 * and the names `shop` and `web`. A name is taken out only if every selector has it, so a series has one owner.
 */
export interface Shaped {
  shape: string;
  names: string[];
}

/** Where a name was. The label's value is the name, perhaps after `optional`, and then what the pattern `ending` matches. */
export interface Hole {
  index: number;
  label: string;
  optional: string;
  ending: string;
}

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
export const BRACES: string = String.raw`\{[^}"]*(?:${STRING}[^}"]*)*\}`;

/** Strings match too, so that nothing within them does. */
const SELECTORS = new RegExp(`${STRING}|${BRACES}`, 'g');
const MATCHERS = new RegExp(String.raw`${STRING}|(\w+)(=~?)"([^"\\]*(?:\\.[^"\\]*)*)"`, 'g');
const HOLES = new RegExp(String.raw`${STRING}|\$(\d+) (\w+) "([^"]*)" "([^"]*)"`, 'g');

/** In lower case, since a store that ignores case may answer in another than it was asked. */
const NAME = /^[a-z0-9_./:-]+$/;

/** Functions drop these, or give them a meaning. */
const SPECIAL_LABELS = new Set(['__name__', 'le']);

/** `(shop/)?web`, as OpenTelemetry's `job` is matched. */
const QUALIFIED = /^\(([a-z0-9-]+\/)\)\?((?:[\w-]|\\\.)+)$/;

type Split = Pick<Hole, 'optional' | 'ending'> & { name: string };

/** A matcher that could be a hole, and where it is in its selector. */
interface Naming extends Split {
  label: string;
  at: number;
  length: number;
}

/** Undefined unless every value that the matcher takes has the name in just one place. */
function split(operator: string, quoted: string): Split | undefined {
  if (operator === '=') return { optional: '', name: quoted, ending: '' };
  const pattern = quoted.replaceAll('\\\\', '\\');
  const pods = splitPodPattern(pattern);
  if (pods) return { optional: '', ...pods };
  const [, optional, name] = QUALIFIED.exec(pattern) ?? [];
  return optional ? { optional, name: name!.replaceAll('\\', ''), ending: '' } : undefined;
}

function namingsIn(selector: string): Naming[] {
  const namings: Naming[] = [];
  for (const { 0: whole, 1: label, 2: operator, 3: quoted, index: at } of selector.matchAll(MATCHERS)) {
    if (label === undefined || SPECIAL_LABELS.has(label)) continue;
    const found = split(operator!, quoted!);
    if (found && NAME.test(found.name)) namings.push({ label, at, length: whole.length, ...found });
  }
  return namings;
}

export function shapeOf(query: string): Shaped {
  const selectors = [...new Set(query.match(SELECTORS))].filter((text) => text.startsWith('{'));
  const unused = selectors.map(namingsIn);
  const holes = selectors.map((): (Naming & Hole)[] => []);
  const names: string[] = [];
  for (const name of unused[0]?.map((naming) => naming.name) ?? []) {
    const places = unused.map((namings) => namings.findIndex((naming) => naming.name === name));
    if (places.includes(-1)) continue;
    for (const [at, place] of places.entries())
      holes[at]!.push({ ...unused[at]!.splice(place, 1)[0]!, index: names.length });
    names.push(name);
  }
  const shapes = selectors.map((selector, at) => withHoles(selector, holes[at]!));
  return { shape: query.replace(SELECTORS, (text) => shapes[selectors.indexOf(text)] ?? text), names };
}

function withHoles(selector: string, holes: (Naming & Hole)[]): string {
  return holes
    .toSorted((one, other) => other.at - one.at)
    .reduce(
      (text, { at, length, index, label, optional, ending }) =>
        `${text.slice(0, at)}$${index} ${label} "${optional}" "${ending}"${text.slice(at + length)}`,
      selector,
    );
}

/** Writes a matcher into each hole of one of a shape's selectors. */
export function fill(selector: string, matcherFor: (hole: Hole) => string): string {
  return selector.replace(HOLES, (text, index: string | undefined, label: string, optional: string, ending: string) =>
    index === undefined ? text : matcherFor({ index: Number(index), label, optional, ending }),
  );
}
