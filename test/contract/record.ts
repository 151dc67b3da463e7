/** Saves a release's contract among the fixtures: `npx tsx test/contract/record.ts BUILT_CHECKOUT COMMIT`. */
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Stage } from '../../testbed/cluster/stage.js';
import { FIXTURES } from './facts.js';
import { chartFacts, liveFacts } from './live.js';
import { storedMoments } from './moments.js';
import { offlineFacts, schemasOf } from './offline.js';
import { bare } from './schema.js';

const [folder, name] = process.argv.slice(2);
if (!name) throw new Error('give the folder of a built checkout, and its commit');
const checkout = resolve(folder);

const stage = await Stage.start();
await stage.plane.kubectl('apply', '-k', join(checkout, 'deploy'));
await stage.plane.established('tierallocations.tierscale.dev');
const { facts: live, stored } = await liveFacts(checkout, stage);
await stage.stop();

const [offline, chart] = [await offlineFacts(checkout), await chartFacts(checkout)];
const moments = await storedMoments(checkout);
const contract = { name, offline, live, chart, stored, moments, schemas: bare(schemasOf(checkout)) };
writeFileSync(join(FIXTURES, `${name}.json`), `${JSON.stringify(contract, undefined, 1)}\n`);
