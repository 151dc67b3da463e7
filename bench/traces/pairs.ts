/** Every application of a folder on every trace of it. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { PEAK_RATE_ANNOTATION } from '../../dist/api/names.js';
import type { Spec } from '../../dist/api/spec.js';
import type { Trace } from '../../dist/simulator/trace.js';
import { readExport } from '../../dist/traffic/read.js';
import { traceOf } from '../../dist/traffic/recording.js';
import { readManifest } from '../../dist/what-if/manifest.js';

/** Chains of tiers that only compute, and call graphs with waits and pools. */
export const KINDS = ['apps', 'graphs'] as const;

export interface Pair {
  /** `TRACE × APPLICATION`. */
  name: string;
  traceName: string;
  application: string;
  kind: (typeof KINDS)[number];
  spec: Spec;
  trace: Trace;
}

export async function pairsIn(folder: string): Promise<Pair[]> {
  const pairs: Pair[] = [];
  for (const traceFile of filesIn(join(folder, 'traces'), '.csv')) {
    const recording = await readExport(traceFile, {});
    for (const kind of KINDS) {
      for (const filename of filesIn(join(folder, kind), '.yaml')) {
        const { metadata, spec } = (await readManifest({ filename })).resource;
        const trace = traceOf(recording, Number(metadata.annotations?.[PEAK_RATE_ANNOTATION]) || undefined);
        const [traceName, application] = [nameOf(traceFile), nameOf(filename)];
        pairs.push({ name: `${traceName} × ${application}`, traceName, application, kind, spec, trace });
      }
    }
  }
  return pairs;
}

function filesIn(folder: string, extension: string): string[] {
  const files = existsSync(folder) ? readdirSync(folder).filter((file) => file.endsWith(extension)) : [];
  return files.sort().map((file) => join(folder, file));
}

function nameOf(file: string): string {
  return basename(file, extname(file));
}
