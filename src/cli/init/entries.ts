/** The likely entry points of a namespace. */
import { formatDuration } from '../../api/duration.js';
import { inferGraph } from '../../inference/graph.js';
import { mean } from '../../inference/statistics.js';
import { amount, paragraphs } from '../../text/format.js';
import { table } from '../../text/table.js';
import { membersOf, nodeOf, outsideShare, type Member } from './members.js';
import type { Survey, Surveyed } from './survey.js';
import { spelling } from './workloads.js';

/** Of workloads that move together, this many with the most calls in flight are tried as the entry point. */
const CONTENDERS = 3;

/** A caller holds each of its callees' calls, and so has the most in flight. */
const inFlight = ({ trace }: Surveyed): number => mean(trace.rate) * mean(trace.time) || 0;

/** Each application, its entry point first. */
export function applicationsIn({ past, tiers }: Survey): Member[][] {
  const busy = tiers.filter(({ trace }) => mean(trace.rate) > 0);
  const from = (entry: Surveyed): Member[] => membersOf(entry, busy, past.window, false);
  const applications = busy.filter((tier) => (outsideShare(tier, tiers) ?? 0) >= 0.5).map(from);
  const placed = (tier: Surveyed): boolean =>
    applications.some((members) => members.some((member) => member.tier === tier));
  const unsure = busy
    .filter((tier) => outsideShare(tier, tiers) === undefined)
    .sort((one, other) => inFlight(other) - inFlight(one));
  for (const tier of unsure) {
    if (placed(tier)) continue;
    const group = from(tier);
    const candidates = unsure
      .filter((one) => !placed(one) && group.some((member) => member.tier === one))
      .slice(0, CONTENDERS);
    const surpriseOf = (entry: Surveyed): number =>
      inferGraph(group.toSorted((one, other) => Number(other.tier === entry) - Number(one.tier === entry)).map(nodeOf))
        .surprise;
    const surprises = candidates.map(surpriseOf);
    const members = from(candidates[surprises.indexOf(Math.min(...surprises))] ?? tier);
    applications.push(members);
    if (!placed(tier)) applications.push(group);
  }
  return applications.sort(
    (one, other) => other.length - one.length || mean(other[0]!.tier.trace.rate) - mean(one[0]!.tier.trace.rate),
  );
}

export function listEntries(survey: Survey, namespace: string): string {
  const applications = applicationsIn(survey);
  const columns = [
    { title: 'entry point', align: 'left' as const, cell: ([entry]: Member[]) => spelling(entry!.tier.ref) },
    { title: 'req/s', cell: ([entry]: Member[]) => amount(Number(mean(entry!.tier.trace.rate).toPrecision(3))) },
    {
      title: 'mean time',
      cell: ([entry]: Member[]) =>
        mean(entry!.tier.trace.time) > 0 ? formatDuration(mean(entry!.tier.trace.time)) : '-',
    },
    { title: 'metrics', align: 'left' as const, cell: ([entry]: Member[]) => entry!.tier.subject.preset },
    {
      title: 'leads to',
      align: 'left' as const,
      cell: ([, ...rest]: Member[]) => rest.map(({ tier }) => tier.name).join(', ') || '-',
    },
  ];
  return paragraphs(
    [`The likely entry points in namespace ${namespace}, from the last ${formatDuration(survey.past.length)}:`],
    [table(columns, applications)],
    [`For a manifest, name one: tierscale init ${spelling(applications[0]![0]!.tier.ref)} --namespace ${namespace}`],
  );
}
