/** Plans as people read them. */
import { formatDuration } from '../../api/duration.js';
import { hasCalls } from '../../solver/graph/calls.js';
import { meetsSla } from '../../solver/model.js';
import { paint } from '../../text/colour.js';
import { amount, paragraphs, percent, printable } from '../../text/format.js';
import { table, type Column } from '../../text/table.js';
import type { Application } from '../../what-if/application.js';
import type { Plan, TierPlan } from '../../what-if/plan.js';
import type { Sweep } from '../../what-if/sweep.js';
import type { Verification } from '../../what-if/verify.js';

/** With more tiers than this, a sweep shows their total in place of a column each. */
const MAX_TIER_COLUMNS = 12;

export function describePlan(
  { name, spec, notes }: Application,
  plan: Plan,
  maxRate: number | undefined,
  verification?: Verification,
): string {
  const isGraph = hasCalls(spec.tiers);
  const wholeTime = plan.tiers.reduce((sum, tier) => sum + tier.time, spec.sla.fixedDelay);
  const columns: Column<TierPlan>[] = [
    { title: 'tier', align: 'left', cell: (tier) => tier.name },
    { title: 'replicas', cell: replicasCell },
    { title: 'calls/s', cell: (tier) => amount(tier.arrivalRate) },
    { title: 'utilisation', cell: (tier) => percent(tier.utilization) },
    { title: 'time', cell: (tier) => formatDuration(tier.time) },
    { title: 'of time', cell: (tier) => (Number.isFinite(wholeTime) ? percent(tier.time / wholeTime) : '-') },
    { title: 'cost', cell: (tier) => amount(tier.cost) },
    { title: 'of cost', cell: (tier) => percent(tier.cost / plan.cost) },
  ];
  const fixed = spec.sla.fixedDelay > 0 ? `, with ${formatDuration(spec.sla.fixedDelay)} of fixed delay` : '';
  const verdict = plan.feasible ? paint('green', 'meets') : paint('red', 'misses');
  return paragraphs(
    [`${paint('bold', printable(name))} at ${amount(plan.rate)} req/s, with no headroom`],
    [table(columns, plan.tiers)],
    [table(callColumns(isGraph), plan.tiers)],
    [
      `Response time  ${formatDuration(plan.responseTime, 4)} (${plan.statistic}${fixed}): ${verdict} the SLA of ${formatDuration(plan.sla, 6)}`,
      verification && `Simulated      ${simulated(plan, verification)}`,
      isGraph && `Critical path  ${plan.criticalPath.join(' → ')}`,
      `Cost           ${amount(plan.cost)}${plan.feasible ? `: ${proof(plan)}` : ''}`,
      maxRate !== undefined && `Capacity       ${capacity(maxRate)}`,
    ],
    [plan.reason && `${paint('red', plan.reason)}: ${plan.message}`, plan.note, ...notes],
  );
}

/** Where the mean time of one call goes. */
function callColumns(isGraph: boolean): Column<TierPlan>[] {
  const time = (title: string, key: Extract<keyof TierPlan, `${string}Time`>): Column<TierPlan> => ({
    title,
    cell: (tier) => (tier[key] === 0 ? '-' : formatDuration(tier[key])),
  });
  return [
    { title: 'one call to', align: 'left', cell: (tier) => tier.name },
    time('cpu', 'cpuTime'),
    time('queue', 'queueTime'),
    time('wait', 'waitTime'),
    ...(isGraph ? [time('callees', 'calleeTime')] : []),
    time('mean', 'callTime'),
    {
      title: 'limited by',
      align: 'left',
      cell: (tier) => (tier.limitedBy === 'CPU' ? 'CPU' : `workers (CPU at ${percent(tier.cpuUtilization)})`),
    },
  ];
}

function simulated(plan: Plan, verification: Verification): string {
  if (verification.skipped !== undefined) return `no: ${verification.skipped}`;
  const { responseTime, margin, requests } = verification;
  let verdict = `${paint('yellow', 'at')} the SLA, within the noise`;
  if (meetsSla(responseTime + margin, plan.sla)) verdict = `${paint('green', 'meets')} the SLA`;
  else if (responseTime - margin > plan.sla) verdict = `${paint('red', 'misses')} the SLA`;
  const time = `${formatDuration(responseTime, 4)} ± ${formatDuration(margin, 2)}`;
  return `${time} (${plan.statistic} of ${requests} requests): ${verdict}`;
}

/** `baseline` is the plan for the manifest's own SLA, to which a sweep over SLAs compares its costs. */
export function describeSweep(
  { name, spec, notes }: Application,
  over: Sweep['over'],
  plans: Plan[],
  baseline: Plan,
  maxRate: number | undefined,
): string {
  const sla = formatDuration(baseline.sla, 6);
  const replicas: Column<Plan>[] =
    spec.tiers.length > MAX_TIER_COLUMNS
      ? [{ title: 'replicas', cell: (plan) => amount(plan.tiers.reduce((sum, tier) => sum + tier.replicas, 0)) }]
      : spec.tiers.map((tier, index) => ({ title: tier.name, cell: (plan) => replicasCell(plan.tiers[index]!) }));
  const change: Column<Plan> = { title: `vs ${sla}`, cell: (plan) => costChange(plan, baseline) };
  const columns: Column<Plan>[] = [
    over === 'rate'
      ? { title: 'req/s', cell: (plan) => amount(plan.rate) }
      : { title: 'sla', cell: (plan) => formatDuration(plan.sla, 6) },
    ...replicas,
    { title: 'cost', cell: (plan) => amount(plan.cost) },
    ...(over === 'sla' && baseline.feasible ? [change] : []),
    { title: 'gap', cell: (plan) => (plan.feasible ? gapOf(plan) : '-') },
    { title: `${baseline.statistic} time`, cell: (plan) => formatDuration(plan.responseTime, 4) },
    { title: '', align: 'left', cell: remark },
  ];
  const held = over === 'rate' ? `with an SLA of ${sla}` : `at ${amount(baseline.rate)} req/s`;
  return paragraphs(
    [`${paint('bold', printable(name))} ${held}, with no headroom`],
    [table(columns, plans)],
    [
      'GAP is the most that any other replica counts could save while they meet the SLA.',
      over === 'rate' && maxRate !== undefined && `Capacity: ${capacity(maxRate)}.`,
      plans.findLast((plan) => plan.reason === 'SLAUnreachable')?.message,
      ...notes,
    ],
  );
}

function atLimit(tier: TierPlan): boolean {
  return tier.replicas === tier.maxReplicas;
}

function replicasCell(tier: TierPlan): string {
  return atLimit(tier) ? paint('yellow', String(tier.replicas)) : String(tier.replicas);
}

/** Rounded up, as it is a bound. */
function gapOf(plan: Plan): string {
  return plan.gap > 0 ? percent(Math.ceil(plan.gap * 1e4) / 1e4, 2) : '0%';
}

function proof(plan: Plan): string {
  if (plan.gap === 0) return `proven optimal (${plan.algorithm})`;
  return `proven within ${gapOf(plan)} of the optimum, which is at least ${amount(plan.lowerBound)} (${plan.algorithm})`;
}

/** Rounded down, so that the SLA holds at the rate shown. */
function capacity(maxRate: number): string {
  const scale = maxRate >= 100 ? 1 : 1000;
  return `maxReplicas can hold the SLA up to ${amount(Math.floor(maxRate * scale) / scale)} req/s`;
}

function costChange(plan: Plan, baseline: Plan): string {
  if (!plan.feasible) return '-';
  const change = plan.cost - baseline.cost;
  const sign = change > 0 ? '+' : '';
  return change === 0 ? '0' : `${sign}${amount(change)} (${sign}${percent(change / baseline.cost)})`;
}

function remark(plan: Plan): string {
  if (plan.reason === 'SLAUnreachable') return paint('red', plan.reason);
  const limited = plan.tiers.filter(atLimit);
  if (plan.feasible) return limited.length > 0 ? `at maxReplicas: ${limited.map((tier) => tier.name).join(', ')}` : '';
  const needs = limited.filter((tier) => tier.neededReplicas! > tier.replicas);
  return `${paint('red', plan.reason!)}: ${needs.map((tier) => `${tier.name} needs ${tier.neededReplicas}`).join(', ')}`;
}
