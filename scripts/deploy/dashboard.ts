/** The Grafana dashboard. Every query aggregates the pod's labels away, so a new leader continues the same line. */

interface Chart {
  title: string;
  description: string;
  /** One of Grafana's unit ids. */
  unit: string;
  /** Queries by their legends. */
  lines: Record<string, string>;
  /** For counts, which change in steps. */
  stepped?: true;
  /** Draws a bar for as long as each series exists, in place of lines. */
  bars?: true;
}

/** One present value, in large type. */
interface Figure {
  title: string;
  description: string;
  unit: string;
  query: string;
  /** For a value that is 0 or 1: the word and the colour of each. */
  states?: [text: string, color: string][];
}

const RESOURCE = 'namespace="$namespace", name="$name"';

function ofResource(metric: string): string {
  return `max(tierscale_${metric}{${RESOURCE}})`;
}

function byTier(metric: string): string {
  return `max by (tier) (tierscale_${metric}{${RESOURCE}})`;
}

function rateBy(labels: string, metric: string): string {
  return `sum by (${labels}) (rate(tierscale_${metric}{job="$job"}[$__rate_interval]))`;
}

function p99(histogram: string): string {
  return `histogram_quantile(0.99, ${rateBy('le', `${histogram}_bucket`)})`;
}

const FIGURES: Figure[] = [
  {
    title: 'SLA now',
    description: 'By the observed response time. Unknown if that is not measured, or there are no requests.',
    unit: 'none',
    query: ofResource('sla_met'),
    states: [
      ['Missed', 'red'],
      ['Met', 'green'],
    ],
  },
  {
    title: 'SLA over the last day',
    description: 'The share of minutes in which the observed response time met the SLA.',
    unit: 'percentunit',
    query: ofResource('attainment_ratio'),
  },
  {
    title: 'Incident',
    description: 'During an incident nothing is scaled down. tierscale explain says what it is.',
    unit: 'none',
    query: ofResource('incident'),
    states: [
      ['No', 'green'],
      ['Yes', 'orange'],
    ],
  },
  {
    title: 'Forecast looks ahead by',
    description: 'The forecast under Request rate is for this much later than the time at which it is drawn.',
    unit: 's',
    query: ofResource('forecast_horizon_seconds'),
  },
];

const ROWS: Record<string, Chart[]> = {
  'TierAllocation $namespace/$name': [
    {
      title: 'Response time',
      description: 'Predicted is for the ready replicas at the measured rate. Observed needs observedResponseTime.',
      unit: 's',
      lines: {
        SLA: ofResource('sla_seconds'),
        predicted: ofResource('predicted_response_time_seconds'),
        observed: ofResource('observed_response_time_seconds'),
      },
    },
    {
      title: 'SLA as observed',
      description:
        'The share of the time in which the observed response time met the SLA, and of requests that failed.',
      unit: 'percentunit',
      lines: {
        'met, last 5 minutes': `avg_over_time(${ofResource('sla_met')}[5m:5s])`,
        'met, last day': ofResource('attainment_ratio'),
        'failed requests': ofResource('error_ratio'),
      },
    },
    {
      title: 'Request rate',
      description:
        'The forecast is the rate expected by the time new pods are ready. The replicas are sized for the planned rate, which has headroom.',
      unit: 'reqps',
      lines: {
        measured: ofResource('arrival_rate'),
        forecast: ofResource('forecast_rate'),
        planned: ofResource('planned_rate'),
      },
    },
    {
      title: 'What holds each tier',
      description: "The guard or limit that keeps a tier from the model's count. No bar means that nothing does.",
      unit: 'none',
      lines: { '{{tier}}: {{by}}': `max by (tier, by) (tierscale_held{${RESOURCE}})` },
      bars: true,
    },
    {
      title: 'Cost',
      description: 'No allocation that meets the SLA at the planned rate costs less than the lower bound.',
      unit: 'short',
      lines: { cost: ofResource('cost'), 'lower bound': ofResource('cost_lower_bound') },
      stepped: true,
    },
    {
      title: 'Conditions',
      description: 'A bar for each state that a condition was in. kubectl describe gives the message.',
      unit: 'none',
      lines: { '{{type}}={{status}} ({{reason}})': `max by (type, status, reason) (tierscale_condition{${RESOURCE}})` },
      bars: true,
    },
  ],
  Tiers: [
    {
      title: 'Desired replicas',
      description: 'What tierscale wants, also in Recommend mode, and what the model would run with no guard.',
      unit: 'none',
      lines: { '{{tier}}': byTier('desired_replicas'), '{{tier}} model': byTier('model_replicas') },
      stepped: true,
    },
    {
      title: 'Current and ready replicas',
      description: 'A lasting gap means pods that cannot start.',
      unit: 'none',
      lines: { '{{tier}} current': byTier('current_replicas'), '{{tier}} ready': byTier('ready_replicas') },
      stepped: true,
    },
    {
      title: 'Utilisation',
      description: 'The busy share of the desired replicas at the measured rate.',
      unit: 'percentunit',
      lines: { '{{tier}}': byTier('utilization_ratio') },
    },
    {
      title: 'Service demand',
      description: 'The CPU time of one call.',
      unit: 's',
      lines: { '{{tier}}': byTier('service_demand_seconds') },
    },
  ],
  Operator: [
    {
      title: 'Leaders and resources',
      description: 'Each installation should have one leader.',
      unit: 'none',
      lines: { leaders: 'sum(tierscale_leader{job="$job"})', resources: 'max(tierscale_resources{job="$job"})' },
      stepped: true,
    },
    {
      title: 'Loop time, 99th percentile',
      description: 'Lag is how late a reconcile starts. Keep it well under scaling.interval.',
      unit: 's',
      lines: { reconcile: p99('reconcile_duration_seconds'), lag: p99('loop_lag_seconds') },
    },
    {
      title: 'Reconciles',
      description: "The leader's log gives the cause of each failure.",
      unit: 'ops',
      lines: { '{{outcome}}': rateBy('outcome', 'reconciles_total') },
    },
    {
      title: 'Scale changes',
      description: 'Writes of a replica count, over all resources.',
      unit: 'opm',
      lines: { '{{direction}}': `60 * ${rateBy('direction', 'scale_changes_total')}` },
    },
    {
      title: 'Prometheus queries',
      description: 'Any outcome but ok leaves a measurement unknown.',
      unit: 'reqps',
      lines: { '{{source}} {{outcome}}': rateBy('source, outcome', 'prometheus_requests_total') },
    },
    {
      title: 'Kubernetes requests',
      description: '403 means missing RBAC, and 429 a busy API server.',
      unit: 'reqps',
      lines: { '{{method}} {{code}}': rateBy('method, code', 'kubernetes_requests_total') },
    },
  ],
};

const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };

/** In the units of Grafana's grid, which is 24 wide. */
const CHART_SIZE = { w: 12, h: 8 };
const FIGURE_SIZE = { w: 24 / FIGURES.length, h: 4 };

function figurePanel({ title, description, unit, query, states = [] }: Figure): object {
  const words = Object.fromEntries(states.map(([text, color], value) => [value, { text, color }]));
  return {
    type: 'stat',
    title,
    description,
    datasource: DATASOURCE,
    fieldConfig: {
      defaults: {
        unit,
        noValue: 'Unknown',
        color: { mode: 'fixed', fixedColor: 'text' },
        mappings: states.length > 0 ? [{ type: 'value', options: words }] : [],
      },
      overrides: [],
    },
    options: { graphMode: 'none', reduceOptions: { calcs: ['last'] } },
    targets: [{ refId: 'A', datasource: DATASOURCE, expr: query, instant: true }],
  };
}

const BARS = {
  type: 'state-timeline',
  fieldConfig: { defaults: { color: { mode: 'palette-classic' }, custom: { fillOpacity: 70 } }, overrides: [] },
  options: { showValue: 'never', mergeValues: true, legend: { showLegend: false } },
};

function linesStyle({ unit, stepped }: Chart): object {
  const custom = { lineInterpolation: stepped ? 'stepAfter' : 'linear', showPoints: 'never' };
  return {
    type: 'timeseries',
    fieldConfig: { defaults: { unit, min: 0, custom }, overrides: [] },
    options: { legend: { showLegend: true, displayMode: 'list', placement: 'bottom' }, tooltip: { mode: 'multi' } },
  };
}

function chartPanel(chart: Chart): object {
  const { title, description, lines, bars } = chart;
  const targets = Object.entries(lines).map(([legendFormat, expr], index) => ({
    refId: String.fromCharCode(65 + index),
    datasource: DATASOURCE,
    expr,
    legendFormat,
  }));
  return { title, description, datasource: DATASOURCE, ...(bars ? BARS : linesStyle(chart)), targets };
}

/** The figures come first. Each row is a heading with its charts beneath, two abreast. */
function panels(): object[] {
  const placed: object[] = FIGURES.map((figure, index) => ({
    ...figurePanel(figure),
    gridPos: { x: index * FIGURE_SIZE.w, y: 0, ...FIGURE_SIZE },
  }));
  let top = FIGURE_SIZE.h;
  for (const [title, charts] of Object.entries(ROWS)) {
    placed.push({ type: 'row', title, collapsed: false, panels: [], gridPos: { x: 0, y: top++, w: 24, h: 1 } });
    for (const [index, chart] of charts.entries()) {
      const gridPos = { x: (index % 2) * CHART_SIZE.w, y: top + Math.floor(index / 2) * CHART_SIZE.h, ...CHART_SIZE };
      placed.push({ ...chartPanel(chart), gridPos });
    }
    top += Math.ceil(charts.length / 2) * CHART_SIZE.h;
  }
  return placed.map((panel, index) => ({ id: index + 1, ...panel }));
}

/** A choice among the values of the label `name`, read again when the time range changes. */
function variable(name: string, label: string, series: string): object {
  return {
    type: 'query',
    name,
    label,
    datasource: DATASOURCE,
    query: `label_values(${series}, ${name})`,
    refresh: 2,
    sort: 1,
  };
}

export function dashboard(): object {
  return {
    uid: 'tierscale',
    title: 'tierscale',
    tags: ['tierscale', 'autoscaling'],
    schemaVersion: 39,
    time: {
      from: 'now-6h',
      to: 'now',
    },
    refresh: '30s',
    graphTooltip: 1,
    templating: {
      list: [
        {
          type: 'datasource',
          name: 'datasource',
          label: 'Data source',
          query: 'prometheus',
        },
        variable('namespace', 'Namespace', 'tierscale_condition'),
        variable('name', 'TierAllocation', 'tierscale_condition{namespace="$namespace"}'),
        variable('job', 'Operator', 'tierscale_leader'),
      ],
    },
    panels: panels(),
  };
}
