/**
 * Writes one query for all that have the same shape. Its selectors take everyone's series, a label says whose each is,
 * and every aggregation and match keeps that label. So each gets the numbers that its own query would have given:
 *
 *     sum(rate(calls{job="web"}[1m]))
 *     sum(rate(calls{job="app"}[1m]))
 *     sum by (tierscale_0) (label_replace(rate(calls{job=~"app|web"}[1m]), "tierscale_0", "$1", "job", "(.*)"))
 *
 * Prometheus tries a pattern on every value that the label has, in any series. Grouping makes it do that once for all.
 */
import { anyOf, literal } from '../presets/promql.js';
import { BRACES, fill, type Hole } from './shape.js';

export interface Grouped {
  text: string;
  /** The labels that say whose a series of the answer is. */
  labels: string[];
  /** Their values, for each member. The answer may also hold series that are no member's. */
  owners: string[][];
}

const AGGREGATIONS = new Set('sum min max avg count group quantile topk bottomk'.split(' '));

/** These never mix one workload's series with another's, and make up none. */
const FUNCTIONS = new Set(
  (
    'rate irate increase delta deriv timestamp abs ln clamp_min clamp_max histogram_count histogram_sum histogram_quantile ' +
    'count_over_time sum_over_time avg_over_time min_over_time max_over_time last_over_time'
  ).split(' '),
);

const SELECTOR = new RegExp(String.raw`\s*([\w:]*${BRACES}(?:\[\w+\])?(?: offset \w+)?)`, 'y');
const NUMBER = /\s*(\d[\d.]*(?:e[+-]?\d+)?)/y;
const CALL = /\s*(\w+)(?: (by|without) \(([\w, ]*)\) )?\(/y;
const OPERATOR = /\s*([-+*/]|[<>]=?|[=!]=|and\b|or\b|unless\b)(?: on \(([\w, ]*)\)( group_left \(\))?)?/y;
const [MINUS, OPEN, CLOSE, COMMA, END] = [/\s*-/y, /\s*\(/y, /\s*\)/y, /\s*,/y, /\s*$/y];

interface Expression {
  text: string;
  /** Where its series still have their owners' names. None if they have been labelled, or it is a number. */
  holes: Hole[];
}

class NotUnderstood extends Error {}

const labelOf = (index: number): string => `tierscale_${index}`;

/** `members` are lists of names that differ. Undefined if the shape uses PromQL that is not known to be safe to group. */
export function grouped(shape: string, members: readonly (readonly string[])[]): Grouped | undefined {
  const choices = members[0]!.map((_, index) => [...new Set(members.map((names) => names[index]!))]);
  const varying = [...choices.keys()].filter((index) => choices[index]!.length > 1);
  const labels = varying.map(labelOf);
  try {
    const text = new Rewriter(shape, choices, labels).whole();
    return { text, labels, owners: members.map((names) => varying.map((index) => names[index]!)) };
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
}

function matcherOf({ label, optional, ending }: Hole, names: readonly string[]): string {
  const matching = (pattern: string): string => `${label}=~${JSON.stringify(pattern)}`;
  if (optional) return matching(`(${optional})?(${anyOf(names)})`);
  if (names.length === 1) return ending ? matching(literal(names[0]!) + ending) : `${label}="${names[0]}"`;
  if (!ending) return matching(anyOf(names));
  // Prometheus 3 tests plain prefixes without its regular expression engine. The ending is applied by `labelled`.
  const prefixes = names.toSorted().map((name) => `${literal(name)}-.*`);
  return matching(prefixes.join('|'));
}

function labelled({ text, holes }: Expression): string {
  return holes.reduce((vector, { index, label, optional, ending }) => {
    const pattern = `${optional && `(?:${optional})?`}(.*)${ending}`;
    return `label_replace(${vector}, "${labelOf(index)}", "$1", "${label}", "${pattern}")`;
  }, text);
}

/** Reads a shape from left to right. Operators keep their places, so it needs no notion of their precedence. */
class Rewriter {
  readonly #shape: string;
  readonly #choices: string[][];
  readonly #labels: string[];
  #at = 0;

  constructor(shape: string, choices: string[][], labels: string[]) {
    this.#shape = shape;
    this.#choices = choices;
    this.#labels = labels;
  }

  whole(): string {
    const expression = this.#expression();
    this.#expect(END);
    return labelled(expression);
  }

  #expression(): Expression {
    const operands = [this.#operand()];
    const operators = [''];
    let matchesOnSome = false;
    for (let found; (found = this.#take(OPERATOR)); operands.push(this.#operand())) {
      const [, operator, on, many = ''] = found;
      matchesOnSome ||= on !== undefined;
      operators.push(on === undefined ? ` ${operator} ` : ` ${operator} on (${this.#withOwner(on)})${many} `);
    }
    // Series that match on all their labels have one owner already, so labelling can wait, and be done on fewer.
    const { holes } = operands[0]!;
    const canWait = !matchesOnSome && operands.every((one) => JSON.stringify(one.holes) === JSON.stringify(holes));
    const texts = operands.map((one, index) => operators[index] + (canWait ? one.text : labelled(one)));
    return { text: texts.join(''), holes: canWait ? holes : [] };
  }

  #operand(): Expression {
    if (this.#take(MINUS)) {
      const { text, holes } = this.#operand();
      return { text: `-${text}`, holes };
    }
    if (this.#take(OPEN)) {
      const { text, holes } = this.#expression();
      this.#expect(CLOSE);
      return { text: `(${text})`, holes };
    }
    const number = this.#take(NUMBER);
    if (number) return { text: number[1]!, holes: [] };
    const selector = this.#take(SELECTOR);
    return selector ? this.#selector(selector[1]!) : this.#call();
  }

  #selector(selector: string): Expression {
    const holes: Hole[] = [];
    const text = fill(selector, (hole) => {
      const names = this.#choices[hole.index]!;
      if (names.length > 1) holes.push(hole);
      return matcherOf(hole, names);
    });
    return { text, holes };
  }

  #call(): Expression {
    const [, name, grouping = 'by', listed = ''] = this.#expect(CALL);
    const given = [this.#expression()];
    while (this.#take(COMMA)) given.push(this.#expression());
    this.#expect(CLOSE);
    if (FUNCTIONS.has(name!))
      return {
        text: `${name}(${given.map(({ text }) => text).join(', ')})`,
        holes: given.flatMap(({ holes }) => holes),
      };
    if (!AGGREGATIONS.has(name!)) throw new NotUnderstood();
    const labels = grouping === 'by' ? this.#withOwner(listed) : listed;
    return { text: `${name} ${grouping} (${labels}) (${given.map(labelled).join(', ')})`, holes: [] };
  }

  #withOwner(listed: string): string {
    return [...this.#labels, listed].filter(Boolean).join(', ');
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const found = token.exec(this.#shape);
    if (found) this.#at = token.lastIndex;
    return found;
  }

  #expect(token: RegExp): RegExpExecArray {
    const found = this.#take(token);
    if (!found) throw new NotUnderstood();
    return found;
  }
}
