/** Holds the simulator's HPA and KEDA to Kubernetes' own controller, on scripted metrics. See docs/benchmarks.md. */
import { readFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import type { Run } from './cases.js';
import { record } from './record.js';
import { report } from './report.js';

const { save, measured } = new Command('npm run bench:hpa --')
  .option('--save <file>', "also write each second's requests and replicas, as JSON")
  .option('--measured <file>', 'compare with a run that was saved, and start no servers')
  .parse()
  .opts<{ save?: string; measured?: string }>();

// A path that cannot be written should fail now, not after the run.
if (save) writeFileSync(save, '', { flag: 'a' });
const runs = measured ? (JSON.parse(readFileSync(measured, 'utf8')) as Record<string, Run>) : await record();
if (save) writeFileSync(save, JSON.stringify(runs));
// Exiting is what ends the servers.
process.stdout.write(`${report(runs)}\n`, () => process.exit(0));
