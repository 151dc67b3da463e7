/** Takes the commands out of the manual's pages, and runs them as a reader would. */
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { execute, ROOT, scratchFolder } from '../../testbed/cluster/process.js';
import { PAGES } from './documents.js';

/** The other two pages are for contributors. Their commands are CI's steps and the benchmarks. */
export const MANUAL = PAGES.filter((page) => !/(architecture|benchmarks)\.md$/.test(page));

export const blocksOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^ *```(\w*)\n([^]*?)^ *```/gm)].map(([, language, text]) => ({
    language,
    text,
  }));

const oneLine = (command) =>
  command
    .replaceAll(/ +# .*/g, '')
    .replaceAll(/\\?\n\s*/g, ' ')
    .replaceAll(/ +/g, ' ')
    .trim();

/** A line, with those that it goes on in after a backslash or a pipe. */
const COMMAND = String.raw`(?:.*[\\|]\n)*.+`;

/**
 * What a page tells its reader to do, in order. An `sh` block has commands. A `console` block has commands after `$ `, each with
 * what it prints. Any other block whose first line is a comment with a file's name is that file.
 */
function stepsOf(page) {
  return blocksOf(page).flatMap(({ language, text }) => {
    if (language === 'sh') return text.match(new RegExp(COMMAND, 'g')).map((line) => ({ command: oneLine(line) }));
    if (language === 'console') {
      const [leading, ...parts] = text.split(/^\$ /m);
      if (leading) throw new Error(`${page}: output with no command: ${leading}`);
      return parts.map((part) => {
        const [command] = new RegExp(COMMAND).exec(part);
        return { command: oneLine(command), output: part.slice(command.length).trim() };
      });
    }
    const file = /^(?:#|\/\/) ([\w-]+\.\w+)\n/.exec(text)?.[1];
    return file ? [{ file, text }] : [];
  });
}

/** Commands that build or install the project, each with the file that runs it and the words by which it does. */
export const RUN_ELSEWHERE = {
  'npm ci': ['.ci/run', 'npm ci'],
  'npm test': ['.ci/run', 'npm test'],
  'npm run demo': ['.ci/run', 'npm run demo'],
  'npm run demo:cluster': ['test/cluster/manual.test.ts', 'demo/cluster.ts'],
  'npm install -g .': ['test/shipping/package.test.ts', "'--global'"],
  'docker build -t registry.example.com/tierscale:0.1.0 .': ['test/shipping/image.test.ts', 'buildah'],
};

/** Which test runs a command: undefined if none does. */
export function placeOf(command) {
  if (command in RUN_ELSEWHERE) return 'elsewhere';
  if (/(^|\| )(kubectl|helm) |^tierscale (init|check|explain|run) |\$(PROMETHEUS|METRICS)/.test(command))
    return 'cluster';
  return /^(tierscale|node) /.test(command) ? 'offline' : undefined;
}

export const commandsOf = (page) => stepsOf(page).flatMap(({ command }) => command ?? []);

export const pagesRunIn = (place) => MANUAL.filter((page) => commandsOf(page).map(placeOf).includes(place));

const NUMBER = String.raw`\d+(?:[.:]\d+)*(?:us|ms|[smhd])?(?:\d+[sm])?`;

/**
 * `…` stands for any text, or alone for any lines. What a `live` cluster prints varies, so there any number will do, as will
 * any rule in a table's last column, and a line may go on.
 */
export function patternOf(output, live) {
  const lines = output.split('\n').map((line) => {
    if (line === '…') return '(?:.*\n)*?';
    const exact = line.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*');
    if (!live) return `${exact}\n`;
    const loose = exact
      .replace(/(?<=\d {3})(-|[A-Z][a-z]+[A-Z]\w+)$/, '')
      .replaceAll(new RegExp(NUMBER.replace('[.:]', String.raw`(?:\\\.|:)`), 'g'), () => NUMBER)
      .replaceAll(/ +/g, ' +');
    return `${loose}.*\n`;
  });
  return new RegExp(`^${lines.join('')}$`);
}

/** A shell in a folder that has what a clone has, so that files which the commands write stay out of this one. */
export class Reader {
  #folder = scratchFolder();
  #env;

  constructor({ programs, ...env }) {
    this.#env = { ...env, PATH: `${programs}:${process.env.PATH}`, HOME: this.#folder };
    for (const name of ['crds', 'deploy', 'examples']) symlinkSync(join(ROOT, name), join(this.#folder, name));
    mkdirSync(join(this.#folder, 'node_modules'));
    symlinkSync(ROOT, join(this.#folder, 'node_modules/tierscale'));
  }

  /** Saves the page's files, and runs those of its commands that belong in `place`. `adapt` may change a command. */
  async follow(page, place, adapt = (command) => command) {
    const live = place === 'cluster';
    for (const { file, text, command, output } of stepsOf(page)) {
      if (file) writeFileSync(join(this.#folder, file), text);
      if (file || placeOf(command) !== place) continue;
      const run = async () => {
        const script = `cd '${this.#folder}' && ${adapt(command)}`;
        const { status, stdout, stderr } = await execute('bash', ['-o', 'pipefail', '-c', script], '', this.#env);
        expect(status, `${page}: ${command}\n${stdout}${stderr}`).toBe(0);
        if (output !== undefined) expect(stdout, `${page}: ${command}\n${stdout}`).toMatch(patternOf(output, live));
      };
      // A reader who looks at a cluster too early looks again.
      await (live && /\b(get|events|explain|check) /.test(command)
        ? vi.waitFor(run, { timeout: 120_000, interval: 2000 })
        : run());
    }
  }
}
