/** Figures as the reasons give them. */

export function figure(value: number): number {
  return value >= 100 ? Math.round(value) : Number(value.toPrecision(3));
}

export function percentage(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}
