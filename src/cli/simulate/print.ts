import type { PolicyResult } from '../../simulator/compare.js';
import { paint } from '../../text/colour.js';
import { json, paragraphs, printable } from '../../text/format.js';
import { table, type Column } from '../../text/table.js';
import type { Simulation } from '../../what-if/simulation.js';
import { ATTAINMENT_TITLE, method, policyColumns, setting, verdict } from '../../what-if/summary.js';

export function describeSimulation(simulation: Simulation): string {
  const columns = policyColumns(simulation).map((column) =>
    column.title === ATTAINMENT_TITLE ? paintedByAttainment(column) : column,
  );
  return paragraphs(
    [`${paint('bold', printable(simulation.name))}: ${printable(setting(simulation))}`],
    [table(columns, simulation.policies)],
    [paint('bold', verdict(simulation)), ...simulation.notes],
    method(simulation).map((line) => paint('dim', line)),
  );
}

function paintedByAttainment(column: Column<PolicyResult>): Column<PolicyResult> {
  return { ...column, cell: (policy) => paint(policy.reachedAttainment ? 'green' : 'red', column.cell(policy)) };
}

export function simulationJson({ spec, minutes, warmUpMinutes, peakRate, policies, notes }: Simulation): string {
  return json({
    sla: spec.sla.responseTime,
    targetAttainment: spec.sla.attainment,
    minutes,
    warmUpMinutes,
    peakRate,
    policies: policies.map(({ series: _, ...score }) => score),
    notes,
  });
}
