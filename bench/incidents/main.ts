/** `npm run bench:incidents`: random applications, wrong manifests and incidents. */
import { Command, Option } from 'commander';
import { tierscale, type Entrant } from '../../testbed/world/play.js';
import { tuningOf, withTuningOptions } from '../mechanisms.js';
import { SUITES } from './suites.js';

const command = withTuningOptions(new Command('npm run bench:incidents --'))
  .argument('[runs]', 'the stories of each suite', Number, 2000)
  .argument('[first-seed]', 'that of the first story', Number, 100_000)
  .addOption(new Option('--suite <name...>', 'play only these').choices(Object.keys(SUITES)))
  .parse();
const [runs, first] = command.processedArgs as [number, number];
const { suite = Object.keys(SUITES) } = command.opts<{ suite?: string[] }>();
if (![runs, first].every(Number.isSafeInteger) || runs < 1)
  command.error('the runs and the first seed must be whole numbers, with at least one run', { exitCode: 2 });

const tuning = tuningOf(command);
const entrant: Entrant = (story, spec) => tierscale(story, spec, tuning);
const seeds = Array.from({ length: runs }, (_, index) => first + index);
for (const name of suite) {
  console.log([`## ${name}, from seed ${first}`, ...SUITES[name]!(seeds, entrant), ''].join('\n\n'));
}
