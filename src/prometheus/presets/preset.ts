import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import { podPattern } from './pods.js';
import { is, isNot, isOrAbsent, matches, selector, span, type Matcher } from './promql.js';
import { STACKS, type Stack } from './stacks.js';

export type PresetSettings = Pick<NonNullable<Spec['metrics']>, 'preset' | 'window' | 'label' | 'matchLabels'>;

/** What a preset needs to know of a tier. */
export type Subject = Pick<Tier, 'targetRef' | 'metricsName'>;

/** Writes the queries of one metrics stack for one namespace. Where no series exists, each gives no data, never zero. */
export class PresetQueries {
  readonly #settings: PresetSettings;
  readonly #stack: Stack;
  readonly #namespace: string;

  constructor(settings: PresetSettings, namespace: string) {
    this.#settings = settings;
    this.#stack = STACKS[settings.preset];
    this.#namespace = namespace;
  }

  /** Calls a second. */
  callRate(tier: Subject): string {
    return `sum(${this.#overWindow('rate', this.#stack.calls, tier)})`;
  }

  /** In seconds: the mean, or the percentile. NaN while there are no calls. */
  responseTime(tier: Subject, percentile: number | undefined): string {
    const { histogram, unitsPerSecond } = this.#stack;
    const rates = (part: string): string => this.#overWindow('rate', `${histogram}_${part}`, tier);
    const time =
      percentile === undefined
        ? `sum(${rates('sum')}) / sum(${rates('count')})`
        : `histogram_quantile(${Number((percentile / 100).toPrecision(12))}, sum by (le) (${rates('bucket')}))`;
    return unitsPerSecond === 1 ? time : `${time} / ${unitsPerSecond}`;
  }

  /** The share of calls that fail. A counter of failures appears only with the first, so none is zero while there are calls. */
  errorRatio(tier: Subject): string {
    const { answers, failed } = this.#stack;
    const all = `sum(${this.#overWindow('rate', answers, tier)})`;
    const failures = failed.map((matcher) => this.#overWindow('rate', answers, tier, matcher)).join(' or ');
    return `(sum(${failures}) or 0 * ${all}) / ${all}`;
  }

  /** Cores in use. A container counts once, even if two of the kubelet's endpoints report it. */
  cpuUsage(tier: Subject): string {
    return `sum(max by (pod, container) (${this.#containerRates(tier)}))`;
  }

  /** A label in `matchLabels` replaces the preset's own matchers of that label. */
  #overWindow(
    operation: string,
    metric: string,
    { targetRef, metricsName = targetRef.name }: Subject,
    ...more: Matcher[]
  ): string {
    const { label, matchLabels = {}, window } = this.#settings;
    const stack = this.#stack;
    const names = label ? [[is(label, metricsName)]] : stack.named(metricsName, this.#namespace, targetRef);
    const given = Object.entries(matchLabels).map(([name, value]) => is(name, value));
    const selectors = names.flatMap((named) =>
      stack.within(this.#namespace).map((within) => {
        const usual = [...within, ...stack.served].filter((matcher) => !Object.hasOwn(matchLabels, matcher.label));
        return selector(metric, [...named, ...usual, ...given, ...more]);
      }),
    );
    return selectors.map((series) => `${operation}(${series}[${span(window)}])`).join(' or ');
  }

  /**
   * Rows with no container are whole pods, and `POD` is the sandbox. Of `matchLabels`, only a cluster's label can mean
   * the same on cAdvisor's series as on the requests'.
   */
  #containerRates({ targetRef }: Subject): string {
    const { matchLabels = {}, window } = this.#settings;
    const clusters = Object.entries(matchLabels).filter(([name]) => name.includes('cluster'));
    const containers = selector('container_cpu_usage_seconds_total', [
      is('namespace', this.#namespace),
      matches('pod', podPattern(targetRef)),
      isNot('container', ''),
      isNot('container', 'POD'),
      ...clusters.map(([name, value]) => isOrAbsent(name, value)),
    ]);
    return `rate(${containers}[${span(window)}])`;
  }
}
