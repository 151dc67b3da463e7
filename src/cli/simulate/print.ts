import { formatInstant } from '../../api/instant.js';
import type { PolicyResult } from '../../simulator/compare.js';
import { paint } from '../../text/colour.js';
import { json, paragraphs, printable } from '../../text/format.js';
import { table, type Column } from '../../text/table.js';
import { monthly } from '../../what-if/money.js';
import type { Simulation } from '../../what-if/simulation.js';
import { ATTAINMENT_TITLE, method, policyColumns, setting, verdict } from '../../what-if/summary.js';

export function describeSimulation(simulation: Simulation): string {
  const columns = policyColumns(simulation).map((column) =>
    column.title === ATTAINMENT_TITLE ? paintedByAttainment(column) : column,
  );
  const [traffic, ...rest] = setting(simulation).map(printable);
  return paragraphs(
    [`${paint('bold', printable(simulation.name))}: ${traffic}`, rest.join(' ')],
    [table(columns, simulation.policies)],
    verdict(simulation).map((line) => paint('bold', line)),
    simulation.notes,
    method(simulation).map((line) => paint('dim', line)),
  );
}

function paintedByAttainment(column: Column<PolicyResult>): Column<PolicyResult> {
  return { ...column, cell: (policy) => paint(policy.reachedAttainment ? 'green' : 'red', column.cell(policy)) };
}

export function simulationJson(simulation: Simulation): string {
  const { spec, minutes, warmUpMinutes, peakRate, traffic, start, pricePeriod, policies, notes } = simulation;
  return json({
    sla: spec.sla.responseTime,
    targetAttainment: spec.sla.attainment,
    minutes,
    warmUpMinutes,
    peakRate,
    traffic: { ...traffic, start: start === undefined ? undefined : formatInstant(start) },
    observedAttainment: simulation.observedAttainment,
    policies: policies.map(({ series: _, ...score }) => ({
      ...score,
      monthlyCost: pricePeriod && monthly(score.cost, pricePeriod),
    })),
    notes,
  });
}
