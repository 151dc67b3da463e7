import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder that lasts as long as the test file that imports this. */
export const folder = mkdtempSync(join(tmpdir(), 'tierscale-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Saves the content and returns its path. */
export function saved(name, content) {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

/** The message with which a read is refused as bad input, without the folder's name. */
export async function refusal(promise) {
  const error = await promise.then(
    () => new Error('it was accepted'),
    (reason) => reason,
  );
  if (error.exitStatus !== 2) throw error;
  return error.message.replaceAll(join(folder, '/'), '');
}
