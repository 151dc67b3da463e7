#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { SimulationError } from '../simulator/error.js';
import { SolverError } from '../solver/error.js';
import { paint } from '../text/colour.js';
import { CommandError, EXIT } from '../text/error.js';
import { registerCheck } from './commands/check.js';
import { registerExplain } from './commands/explain.js';
import { registerInit } from './commands/init.js';
import { registerPlan } from './commands/plan.js';
import { registerRun } from './commands/run.js';
import { registerSimulate } from './commands/simulate.js';
import { helpUnder, normalArguments, programName } from './invocation.js';
import { examples } from './options.js';

const { version, description } = createRequire(import.meta.url)('../../package.json') as Record<string, string>;

const name = programName(process.argv[1]!);
const program = new Command(name)
  .description(description!)
  .version(version!)
  .exitOverride()
  .configureOutput({
    writeOut: (text) => process.stdout.write(helpUnder(name, text)),
    writeErr: (text) => process.stderr.write(helpUnder(name, text)),
  });
for (const register of [registerRun, registerPlan, registerSimulate, registerInit, registerCheck, registerExplain])
  register(program);
program.addHelpText(
  'after',
  examples({
    'The cheapest replicas for 400 requests a second': 'tierscale plan -f shop.yaml --rate 400',
    'Would it have beaten an HPA last week?': 'tierscale simulate -f shop.yaml --prometheus-url http://localhost:9090',
    'Why does it run these replicas?': 'tierscale explain shop -n shop',
    'The options of a command': 'tierscale run --help',
  }),
);

// A reader that has seen enough, such as `head`, closes the pipe. That is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync(normalArguments(process.argv.slice(2)), { from: 'user' });
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  } else if (error instanceof CommandError || error instanceof SolverError || error instanceof SimulationError) {
    console.error(`${paint('red', 'error:', process.stderr)} ${error.message}`);
    process.exitCode = error instanceof CommandError ? error.exitStatus : EXIT.badInput;
  } else {
    throw error;
  }
}
