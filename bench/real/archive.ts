import { appendFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Keeps one scenario's files as they come, if `--save` named a folder. */
export class Archive {
  readonly #folder: string | undefined;

  constructor(root: string | undefined, scenario: string) {
    if (root === undefined) return;
    const folder = resolve(root, scenario);
    if (existsSync(folder) && readdirSync(folder).length > 0) throw new Error(`${folder} holds an earlier run`);
    mkdirSync(folder, { recursive: true });
    this.#folder = folder;
  }

  path(name: string): string | undefined {
    return this.#folder && join(this.#folder, name);
  }

  write(name: string, text: string): void {
    if (this.#folder) writeFileSync(join(this.#folder, name), text);
  }

  append(name: string, text: string): void {
    if (this.#folder) appendFileSync(join(this.#folder, name), text);
  }
}
