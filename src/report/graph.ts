/** Draws who calls whom, with each tier's replicas and times at the peak. */
import { formatDuration } from '../api/duration.js';
import { calleesFirst, calleesOf, hasCalls } from '../solver/graph/calls.js';
import type { Call } from '../solver/index.js';
import { amount, percent } from '../text/format.js';
import type { KnownSpec } from '../what-if/application.js';
import type { Plan, TierPlan } from '../what-if/plan.js';
import { html, type Markup } from './html.js';
import { layOut, type Point } from './layout.js';

const BOX = { width: 200, height: 76 };
const GAP = { across: 110, down: 14 };
const PADDING = 10;
const LONGEST_NAME = 18;
const TIMES = ['cpuTime', 'queueTime', 'waitTime'] as const;

interface Arrow {
  from: number;
  to: number;
  calls: Call[];
}

/** Nothing for a chain, which has no calls to draw. */
export function graphSection({ tiers }: KnownSpec, peak: Plan): Markup {
  if (!hasCalls(tiers)) return html``;
  const callees = calleesOf(tiers);
  const arrows = callees.flatMap((each, from) =>
    [...new Set(each)].map((to): Arrow => ({
      from,
      to,
      calls: tiers[from]!.calls!.filter((_, at) => each[at] === to),
    })),
  );
  const { places, routes, columns, rows } = layOut(calleesFirst(callees).order.toReversed(), arrows);
  const corner = ({ column, row }: Point): [number, number] => [
    1 + column * (BOX.width + GAP.across),
    1 + row * (BOX.height + GAP.down),
  ];
  const [right, bottom] = corner({ column: columns, row: rows });
  const [width, height] = [right - GAP.across + 1, bottom - GAP.down + 1].map(String) as [string, string];
  const isCritical = (index: number): boolean => peak.criticalPath.includes(tiers[index]!.name);
  const longest = Math.max(...peak.tiers.map(ownTime).filter(Number.isFinite));

  return html`<section class="graph">
    <h2>Calls <small>the cheapest replicas for the peak, with no headroom, and the time of one call</small></h2>
    <div>
      <svg role="img" aria-label="The call graph" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
        ${arrows.map((each, index) => arrow(each, routes[index]!.map(corner), isCritical(each.from) && isCritical(each.to)))}
        ${peak.tiers.map((tier, index) => box(tier, corner(places[index]!), longest, isCritical(index)))}
      </svg>
    </div>
    <p>
      <span class="key cpuTime">CPU</span> <span class="key queueTime">queue</span>
      <span class="key waitTime">wait</span> Blue lines mark the critical path: ${peak.criticalPath.join(' → ')}. Calls
      marked ∥ run at the same time, and nobody waits for a dashed one.
    </p>
  </section>`;
}

function ownTime(tier: TierPlan): number {
  return tier.cpuTime + tier.queueTime + tier.waitTime;
}

function box(tier: TierPlan, [x, y]: [number, number], longest: number, isCritical: boolean): Markup {
  const inside = BOX.width - 2 * PADDING;
  let filled = 0;
  const bar = TIMES.map((kind) => {
    const length = Math.min((inside * tier[kind]) / longest || 0, inside - filled);
    filled += length;
    const start = (PADDING + filled - length).toFixed(1);
    return html`<rect class="${kind}" x="${start}" y="62" width="${length.toFixed(1)}" height="6" />`;
  });
  const [cpu, queue, wait] = TIMES.map((kind) => formatDuration(tier[kind], 2));
  const name = tier.name.length > LONGEST_NAME ? `${tier.name.slice(0, LONGEST_NAME - 1)}…` : tier.name;
  const use = `${tier.limitedBy === 'CPU' ? 'CPU' : 'workers'} ${percent(tier.utilization)} used`;
  return html`<g class="tier ${isCritical ? 'critical' : ''}" transform="translate(${String(x)} ${String(y)})">
    <title>${tier.name}: CPU ${cpu!}, queue ${queue!}, wait ${wait!}</title>
    <rect class="frame" width="${String(BOX.width)}" height="${String(BOX.height)}" rx="6" />
    <text class="name" x="${String(PADDING)}" y="20">${name}</text>
    <text class="count" x="${String(BOX.width - PADDING)}" y="20">×${String(tier.replicas)}</text>
    <text x="${String(PADDING)}" y="38">${use}</text>
    <text x="${String(PADDING)}" y="54"
      >${formatDuration(ownTime(tier))} own, ${formatDuration(tier.callTime)} in all</text
    >
    ${bar}
  </g>`;
}

/** `corners` are those of the caller, of a gap in each column between, and of the callee. */
function arrow({ calls }: Arrow, corners: [number, number][], joinsCritical: boolean): Markup {
  const middles = corners.map(([x, y]) => [x, y + BOX.height / 2] as const);
  const curves = middles.slice(1).map(([x, y], index) => {
    const bend = x - GAP.across / 2;
    const onward = index + 2 < middles.length ? `h${BOX.width}` : 'm-7 -4 l7 4 l-7 4';
    return `C${bend} ${middles[index]![1]} ${bend} ${y} ${x} ${y} ${onward}`;
  });
  const isAsync = calls.every((call) => call.async);
  const times = calls.reduce((sum, call) => sum + (call.times ?? 1), 0);
  const marks = [calls.some((call) => call.parallel && !call.async) && '∥', times !== 1 && `×${amount(times)}`];
  const kind = isAsync ? 'async' : joinsCritical ? 'critical' : '';
  // Arrows share their ends with others, so the label goes halfway along the first bend.
  const [labelX, labelY] = [middles[1]![0] - GAP.across / 2, (middles[0]![1] + middles[1]![1]) / 2 + 4];
  return html`<g class="call ${kind}">
    <path d="M${String(middles[0]![0] + BOX.width)} ${String(middles[0]![1])} ${curves.join(' ')}" />
    <text x="${String(labelX)}" y="${String(labelY)}">${marks.filter(Boolean).join(' ')}</text>
  </g>`;
}
