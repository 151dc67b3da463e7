/** Draws the report's charts in the browser. It is inlined in the page, so it may import nothing but types. */
import type Plot from 'uplot';
import type { PageData, PagePolicy } from './data.js';

declare const uPlot: typeof Plot;

/** From Okabe and Ito's palette, which colour-blind readers can tell apart, with a purple and a grey. */
const TIER_COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#8860d0', '#8a8f98'];
const FONT_SIZE = 12;
const DAY = 86_400;

const data = JSON.parse(document.querySelector('#data')!.textContent) as PageData;
const times = data.rate.map((_, point) => (data.start ?? 0) + point * data.secondsPerPoint);

/** A function, so that a redraw follows a change between the light and the dark theme. */
function colour(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

function axis(options: Plot.Axis): Plot.Axis {
  const line = { stroke: colour('grid'), width: 1 };
  return { stroke: colour('muted'), grid: line, ticks: { ...line, size: 4 }, size: 56, ...options };
}

function mount(parent: ParentNode, name: string, options: Omit<Plot.Options, 'width'>, rows: Plot.AlignedData): Plot {
  const figure = parent.querySelector<HTMLElement>(`[data-chart="${name}"]`)!;
  const chart = new uPlot({ ...options, width: figure.clientWidth }, rows, figure);
  addEventListener('resize', () => chart.setSize({ width: figure.clientWidth, height: options.height }));
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw(false));
  return chart;
}

function dashedLevel(chart: Plot, level: number, label: string): void {
  const { ctx, bbox } = chart;
  const y = chart.valToPos(level, 'y', true);
  ctx.save();
  ctx.strokeStyle = colour('ink')();
  ctx.lineWidth = uPlot.pxRatio;
  ctx.setLineDash([5 * uPlot.pxRatio, 4 * uPlot.pxRatio]);
  ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
  ctx.restore();
  write(chart, label, bbox.left + 6 * uPlot.pxRatio, y - 9 * uPlot.pxRatio, 'muted');
}

function write({ ctx }: Plot, text: string, x: number, y: number, ink: string): void {
  ctx.save();
  ctx.font = `${FONT_SIZE * uPlot.pxRatio}px system-ui, sans-serif`;
  ctx.fillStyle = colour(ink)();
  ctx.textAlign = 'left';
  ctx.textBaseline = 'middle';
  ctx.fillText(text, x, y);
  ctx.restore();
}

/** A date in UTC, or the time since the start. */
function timeLabel(time: number, withClock: boolean = true): string {
  const [date, clock] = new Date(time * 1000).toISOString().slice(0, 16).split('T');
  const day = data.start === null ? `day ${Math.floor(time / DAY) + 1}` : date!;
  return withClock ? `${day} ${clock}` : day;
}

const TIME_AXIS = axis({
  size: 28,
  space: 72,
  incrs: [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080, 20_160, 40_320, 161_280].map((n) => n * 60),
  values: (_, splits) => splits.map((time) => (time % DAY === 0 ? timeLabel(time, false) : timeLabel(time).slice(-5))),
});

function shadeWarmUp(chart: Plot): void {
  const { ctx, bbox } = chart;
  const width = Math.min(bbox.width, chart.valToPos(times[0]! + data.warmUpSeconds, 'x', true) - bbox.left);
  ctx.save();
  ctx.fillStyle = '#8882';
  ctx.fillRect(bbox.left, bbox.top, Math.max(0, width), bbox.height);
  ctx.restore();
}

/** Time charts share their cursor, and with it their zoom. */
function timeChart(
  parent: ParentNode,
  name: string,
  { top, series, draw = [] }: { top: number; series: Plot.Series[]; draw?: ((chart: Plot) => void)[] },
): Plot {
  const zone = data.start === null ? 'time' : 'UTC';
  const time: Plot.Series = { label: zone, value: (_, value) => (value === null ? '--' : timeLabel(value)) };
  return mount(
    parent,
    name,
    {
      height: 170,
      padding: [8, 30, 0, 0],
      cursor: { y: false, sync: { key: 'time' } },
      scales: { x: { time: false }, y: { range: [0, top] } },
      axes: [TIME_AXIS, axis({ space: 28 })],
      series: [time, ...series.map((line) => ({ points: { show: false }, ...line }))],
      hooks: { drawClear: [shadeWarmUp], draw },
    },
    [times, ...series.map(() => times.map(() => null))],
  );
}

/** Keeps the zoom. */
function show(chart: Plot, rows: (number | null)[][]): void {
  chart.setData([times, ...rows], false);
  chart.setScale('x', { min: chart.scales.x!.min ?? times[0]!, max: chart.scales.x!.max ?? times.at(-1)! });
}

function roomFor(values: number[]): number {
  return values.reduce((highest, value) => Math.max(highest, value), 0) * 1.08;
}

function drawLoad(): void {
  const series = [
    { label: 'req/s', stroke: colour('accent'), fill: '#3b82f622' },
    { label: 'forecast', stroke: TIER_COLOURS[1] },
  ];
  const top = roomFor([...data.rate, ...data.forecast.map(Number)]);
  show(timeChart(document, 'load', { top, series }), [data.rate, data.forecast]);
}

/** Both panels have one scale for replicas, so that they compare at a glance. */
function drawPolicies(): void {
  const ceiling = 2 * data.slaMs;
  const stepped = uPlot.paths.stepped!({ align: 1 });
  const panels = [...document.querySelectorAll('.policy')].map((panel) => {
    const select = panel.querySelector('select')!;
    const policy = (): PagePolicy => data.policies[select.selectedIndex]!;
    const uncut: Plot.Series.Value = (_, value, __, point) => (value === null ? '--' : policy().responseMs[point!]!);
    const replicas = timeChart(panel, 'replicas', {
      top: 1,
      series: data.tiers.map((label, tier) => ({ label, stroke: TIER_COLOURS[tier], paths: stepped, width: 1.25 })),
    });
    const missed = { show: true, size: 4, width: 0, fill: colour('missed') };
    const response = timeChart(panel, 'response', {
      top: ceiling * 1.04,
      series: [
        { label: 'ms', stroke: colour('accent'), value: uncut },
        { label: 'over the SLA', stroke: colour('missed'), value: uncut, paths: () => null, points: missed },
      ],
      draw: [(chart) => dashedLevel(chart, data.slaMs, 'SLA')],
    });
    return { select, policy, replicas, response };
  });
  const update = (): void => {
    const top = roomFor(panels.flatMap(({ policy }) => policy().replicas.flat()));
    for (const { policy, replicas, response } of panels) {
      const cut = policy().responseMs.map((ms) => ms && Math.min(ms, ceiling));
      replicas.scales.y!.range = () => [0, top];
      show(replicas, policy().replicas);
      show(response, [cut, cut.map((ms) => (ms && ms > data.slaMs ? ms : null))]);
    }
  };
  for (const { select } of panels) select.addEventListener('change', update);
  update();
}

/** Attainment on a scale of nines, where 99% is as far above 90% as that is above 0. No miss at all is the top. */
function nines(attainment: number): number {
  return -Math.log10(Math.max(1 - attainment, 0.4 / data.scoredMinutes));
}

/** Each name goes beside its point, and further down for as long as another name is in the way. */
function namePoints(chart: Plot): void {
  const line = (FONT_SIZE + 2) * uPlot.pxRatio;
  const placed: { x: number; y: number }[] = [];
  for (const { name, cost, attainment } of data.policies.toSorted((a, b) => b.attainment - a.attainment)) {
    const x = chart.valToPos(cost, 'x', true) + 8 * uPlot.pxRatio;
    let y = chart.valToPos(nines(attainment), 'y', true);
    // Clear of the dashed line, along which the best policies gather.
    const target = chart.valToPos(nines(data.targetAttainment), 'y', true);
    if (Math.abs(y - target) < line * 0.6) y = target - line * 0.6;
    while (placed.some((other) => Math.abs(other.x - x) < 5 * line && Math.abs(other.y - y) < line)) y += line * 1.2;
    placed.push({ x, y });
    write(chart, name, x, y, name === 'tierscale' ? 'accent' : 'ink');
  }
}

function drawTradeOff(): void {
  const policies = data.policies.toSorted((a, b) => a.cost - b.cost);
  const [cheapest, costliest] = [policies[0]!.cost, policies.at(-1)!.cost];
  const margin = Math.max(costliest - cheapest, costliest * 0.1);
  const levels = [0, 0.9, 0.99, 0.999, 0.9999].filter((level) => nines(level) < nines(1) - 0.3).concat(1);
  const series = policies.map(({ name }): Plot.Series => {
    const fill = colour(name === 'tierscale' ? 'accent' : 'muted');
    return { paths: () => null, points: { show: true, size: name === 'tierscale' ? 11 : 8, width: 0, fill } };
  });
  const options: Omit<Plot.Options, 'width'> = {
    height: 260,
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: [Math.max(0, cheapest - 0.1 * margin), costliest + 0.25 * margin] },
      y: { range: [-0.15, nines(1) + 0.2] },
    },
    axes: [
      axis({ label: 'mean cost', size: 26, labelSize: 18 }),
      axis({ splits: () => levels.map(nines), values: () => levels.map((level) => percentage(level)) }),
    ],
    series: [{}, ...series],
    hooks: {
      drawAxes: [(chart) => dashedLevel(chart, nines(data.targetAttainment), 'target')],
      draw: [namePoints],
    },
  };
  const heights = policies.map((one) => policies.map((other) => (one === other ? nines(one.attainment) : null)));
  mount(document, 'trade-off', options, [policies.map(({ cost }) => cost), ...heights]);
}

function percentage(share: number): string {
  return `${Number((share * 100).toFixed(2))}%`;
}

drawTradeOff();
drawLoad();
drawPolicies();
