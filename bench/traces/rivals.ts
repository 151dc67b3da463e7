/** The rivals' results, which take most of the time and do not depend on tierscale's policy, kept in a file. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { runBaselines, type PolicyName, type PolicyResult } from '../../dist/simulator/compare.js';
import { problemAt } from '../../dist/simulator/problem.js';
import type { Pair } from './pairs.js';

export type Result = Omit<PolicyResult, 'name' | 'series'>;
export type Rivals = Record<Exclude<PolicyName, 'tierscale' | 'actual'>, Result>;
type Saved = Record<string, { inputs: string; rivals: Rivals }>;

/** From the file, if it has them for this very application and traffic. Otherwise they are found, and added to it. */
export function rivalsOf(pair: Pair, file: string | undefined): Rivals {
  const read = (): Saved => (file && existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Saved) : {});
  const inputs = digestOf(pair);
  const saved = read()[pair.name];
  if (saved?.inputs === inputs) return saved.rivals;
  const others = runBaselines(pair.spec, pair.trace);
  const rivals = Object.fromEntries(others.map(({ name, series: _, ...result }) => [name, result])) as Rivals;
  if (file) save(file, { ...read(), [pair.name]: { inputs, rivals } });
  return rivals;
}

/** In one move, so that another run never reads half of it. */
function save(file: string, saved: Saved): void {
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, JSON.stringify(saved, undefined, 1));
  renameSync(draft, file);
}

function digestOf({ spec, trace }: Pair): string {
  const { podStartupTime, interval } = spec.scaling;
  const inputs = [problemAt(spec, 1), spec.sla.attainment, podStartupTime, interval, trace];
  return createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 16);
}
