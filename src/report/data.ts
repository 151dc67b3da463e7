/** Reduces a simulation to what a page can hold and a reader can tell apart. */
import type { Series } from '../simulator/compare.js';
import { meetsSla } from '../solver/model.js';
import type { Simulation } from '../what-if/simulation.js';
import type { PageData } from './page/data.js';

/** Two weeks of minutes. In a longer replay, a point is the highest of several minutes. */
const MAX_POINTS = 20_160;
const MAX_TIER_LINES = 8;

export function pageData({ spec, start, minutes, warmUpMinutes, policies }: Simulation): PageData {
  const minutesPerPoint = Math.ceil(minutes / MAX_POINTS);
  const points = (values: number[]): number[] =>
    Array.from({ length: Math.ceil(minutes / minutesPerPoint) }, (_, point) =>
      Math.max(...values.slice(point * minutesPerPoint, (point + 1) * minutesPerPoint)),
    );
  const sla = spec.sla.responseTime;
  const slaMs = sla * 1000;
  /** Rounding never carries a time across the SLA. */
  const shownMs = (time: number): number | null => {
    if (time === 0) return null;
    const ms = rounded(time * 1000);
    if (meetsSla(time, sla)) return Math.min(ms, slaMs);
    return ms > slaMs ? ms : time * 1000;
  };
  const { rate, forecast } = policies[0]!.series;
  const lines = tierLines(spec.tiers, policies[0]!.series);

  return {
    start: start ?? null,
    secondsPerPoint: minutesPerPoint * 60,
    warmUpSeconds: warmUpMinutes * 60,
    scoredMinutes: minutes - warmUpMinutes,
    slaMs,
    targetAttainment: spec.sla.attainment,
    rate: points(rate).map(rounded),
    forecast: points(rate.map((_, minute) => forecast[minute] ?? -1)).map((each) => (each < 0 ? null : rounded(each))),
    tiers: lines.map((line) => (line.length === 1 ? spec.tiers[line[0]!]!.name : `${line.length} other tiers`)),
    policies: policies.map(({ name, cost, attainment, series }) => ({
      name,
      cost,
      attainment,
      replicas: lines.map((line) =>
        points(series.rate.map((_, minute) => sum(line.map((tier) => series.replicas[tier]![minute]!)))),
      ),
      responseMs: points(series.responseTime).map(shownMs),
    })),
  };
}

/** The indexes of the tiers in each line of a chart: one each, or the most expensive tiers and then all the rest together. */
function tierLines(tiers: readonly { cost: number }[], { replicas }: Series): number[][] {
  const all = [...tiers.keys()];
  if (tiers.length <= MAX_TIER_LINES) return all.map((tier) => [tier]);
  const costs = tiers.map(({ cost }, tier) => cost * sum(replicas[tier]!));
  const byCost = all.toSorted((one, other) => costs[other]! - costs[one]!);
  return [...byCost.slice(0, MAX_TIER_LINES - 1).map((tier) => [tier]), byCost.slice(MAX_TIER_LINES - 1)];
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function rounded(value: number): number {
  return Number(value.toPrecision(4));
}
