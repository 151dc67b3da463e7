import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../testbed/cluster/process.js';

/** A folder that lasts as long as the worker. */
export const folder = scratchFolder();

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
