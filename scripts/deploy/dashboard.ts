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
      title: 'Request rate',
      description: 'The replicas are sized for the planned rate. The gap is the headroom.',
      unit: 'reqps',
      lines: { measured: ofResource('arrival_rate'), planned: ofResource('planned_rate') },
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
      description: 'A line for each state that a condition was in. kubectl describe gives the message.',
      unit: 'none',
      lines: { '{{type}}={{status}} ({{reason}})': `max by (type, status, reason) (tierscale_condition{${RESOURCE}})` },
      stepped: true,
    },
  ],
  Tiers: [
    {
      title: 'Desired replicas',
      description: 'What tierscale wants, also in Recommend mode.',
      unit: 'none',
      lines: { '{{tier}}': byTier('desired_replicas') },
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

function chartPanel({ title, description, unit, lines, stepped }: Chart): object {
  return {
    type: 'timeseries',
    title,
    description,
    datasource: DATASOURCE,
    fieldConfig: {
      defaults: {
        unit,
        min: 0,
        custom: {
          lineInterpolation: stepped ? 'stepAfter' : 'linear',
          showPoints: 'never',
        },
      },
      overrides: [],
    },
    options: {
      legend: {
        showLegend: true,
        displayMode: 'list',
        placement: 'bottom',
      },
      tooltip: { mode: 'multi' },
    },
    targets: Object.entries(lines).map(([legendFormat, expr], index) => {
      return {
        refId: String.fromCharCode(65 + index),
        datasource: DATASOURCE,
        expr,
        legendFormat,
      };
    }),
  };
}

/** Each row is a heading with its charts beneath, two abreast. */
function panels(): object[] {
  const placed: object[] = [];
  let top = 0;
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
