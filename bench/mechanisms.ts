/** Switches the policy's mechanisms off, or gives it other numbers, to show what each is worth. */
import { Option, type Command } from 'commander';
import { TUNING, type Tuning } from '../src/policy/tuning.js';

/** The numbers at which each does nothing. */
export const MECHANISMS: Record<string, Partial<Tuning>> = {
  'pooled-time': { leastRequests: 0 },
  doubt: { jumpAgainstCpu: Infinity, jumpAgainstTime: Infinity },
  'cpu-collapse': { leastCpu: Infinity },
  'time-collapse': { collapsedTime: 0 },
  'unready-pods': { mostUnready: 0 },
  'cold-pods': { coldest: 1 },
  'queue-watch': { queueWeight: 0 },
  boost: { boost: 1 },
  'light-load': { lightLoad: 0 },
  'one-replica': { oneReplica: 1, oneReplicaAgain: 1 },
  'one-replica-by-model': { oneReplicaByModel: 1 },
  'harm-memory': { harmMemory: 0 },
  'day-high': { highMemory: 0 },
};

export function withTuningOptions(command: Command): Command {
  return command
    .addOption(new Option('--without <mechanism...>', 'switch these off').choices(Object.keys(MECHANISMS)))
    .option('--set <name=number...>', `change numbers of src/policy/tuning.ts: ${Object.keys(TUNING).join(', ')}`);
}

export function tuningOf(command: Command): Tuning {
  const { without = [], set = [] } = command.opts<{ without?: string[]; set?: string[] }>();
  const numbers = set.map((setting) => {
    const [name = '', text] = setting.split('=');
    if (!(name in TUNING) || !text || Number.isNaN(Number(text)))
      command.error(`--set ${setting}: give one of the names that --help lists, = and a number`, { exitCode: 2 });
    return { [name]: Number(text) };
  });
  return Object.assign({ ...TUNING }, ...without.map((name) => MECHANISMS[name]), ...numbers) as Tuning;
}
