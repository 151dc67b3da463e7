/** Abbreviations of time zones, which no standard defines and `Intl` does not read. */

/** By hours ahead of UTC. */
const NAMES: [hours: number, names: string][] = [
  [-10, 'HST'],
  [-9, 'AKST'],
  [-8, 'PST AKDT'],
  [-7, 'MST PDT'],
  [-6, 'MDT'],
  [-5, 'EST CDT COT'],
  [-4, 'EDT CLT'],
  [-3.5, 'NST'],
  [-3, 'ADT BRT ART CLST'],
  [-2.5, 'NDT'],
  [0, 'Z UT UTC GMT WET'],
  [1, 'CET MEZ WEST WAT'],
  [2, 'CEST MESZ EET CAT SAST'],
  [3, 'EEST MSK TRT EAT IDT'],
  [5, 'PKT'],
  [7, 'ICT WIB'],
  [8, 'SGT HKT PHT AWST'],
  [9, 'JST KST'],
  [9.5, 'ACST'],
  [10, 'AEST'],
  [10.5, 'ACDT'],
  [11, 'AEDT'],
  [12, 'NZST'],
  [13, 'NZDT'],
];
const OFFSETS = new Map(NAMES.flatMap(([hours, names]) => names.split(' ').map((name) => [name, hours] as const)));

/** Those that several countries use. The other half of the year, if the file has it, tells which. */
const SHARED: Record<string, Record<string, number>> = {
  CST: { CDT: -6 },
  AST: { ADT: -4 },
  BST: { GMT: 1 },
  IST: { GMT: 1, IDT: 2 },
};

/** Hours ahead of UTC, or undefined if the abbreviations of a file do not settle this one. */
export function offsetOf(abbreviation: string, all: ReadonlySet<string>): number | undefined {
  return OFFSETS.get(abbreviation) ?? Object.entries(SHARED[abbreviation] ?? {}).find(([other]) => all.has(other))?.[1];
}
