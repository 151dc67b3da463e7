const SLA_TOLERANCE = 1e-12;

/** The one test of "meets the SLA". Its tolerance keeps rounding from failing a time that equals the SLA. */
export function meetsSla(time: number, sla: number): boolean {
  return time <= longestTime(sla);
}

/** The longest time that meets the SLA. */
export function longestTime(sla: number): number {
  return sla * (1 + SLA_TOLERANCE);
}
