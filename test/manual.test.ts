import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { programsFolder } from '../testbed/cluster/operator.js';
import { PAGES } from './support/documents.js';
import {
  blocksOf,
  commandsOf,
  MANUAL,
  pagesRunIn,
  patternOf,
  placeOf,
  Reader,
  RUN_ELSEWHERE,
} from './support/manual.js';

const read = (file) => readFileSync(file, 'utf8');

it.concurrent.each(pagesRunIn('offline'))('the commands of %s that need no cluster print what it shows', (page) =>
  new Reader({ programs: programsFolder() }).follow(page, 'offline'),
);

it('some test runs every command of the manual', () => {
  expect(MANUAL.flatMap(commandsOf).filter((command) => !placeOf(command))).toEqual([]);
  for (const [file, words] of Object.values(RUN_ELSEWHERE)) expect(read(file), file).toContain(words);
});

it('no command hides from the tests, in a sentence or in another kind of block', () => {
  const run = MANUAL.flatMap(commandsOf).join('\n');
  const hidden = MANUAL.flatMap((page) => [
    ...[...read(page).matchAll(/`((?:tierscale|kubectl|helm|docker) [^`]+)`/g)]
      .map(([, words]) => words)
      .filter((words) => !run.includes(words)),
    ...blocksOf(page)
      .filter(({ language }) => language !== 'sh' && language !== 'console')
      .flatMap(({ text }) => text.match(/^(\$|tierscale|kubectl|helm|docker|npm) .*/gm) ?? []),
  ]);
  expect(hidden).toEqual([]);
});

it('every npm script that a page names exists', () => {
  const { scripts } = JSON.parse(read('package.json'));
  const named = PAGES.flatMap((page) => [...read(page).matchAll(/npm run (?:-s )?([\w:]+)/g)].map(([, name]) => name));
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});

it.each([
  ['cost 94', 'cost 94\n', false, true],
  ['cost 94', 'cost 95\n', false, false],
  ['cost 94', 'cost 94\nmore\n', false, false],
  ['…\ncost 94\n…', 'a\nb\ncost 94\n', false, true],
  ['web   80.3   ProvenLoad', 'web  101   -\n', true, true],
  ['takes 93.6ms', 'takes 1.2s\n', true, true],
  ['The SLA is met', 'The SLA is MISSED\n', true, false],
])('the page shows %j and the command prints %j (live: %s): %s', (shown, printed, live, matches) => {
  expect(patternOf(shown, live).test(printed)).toBe(matches);
});
