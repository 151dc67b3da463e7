export const EXIT = { done: 0, failed: 1, badInput: 2, infeasible: 3 } as const;

/** A failure that the user can fix. Its message is printed as it is, with no stack trace. */
export class CommandError extends Error {
  readonly exitStatus: number;

  constructor(message: string, exitStatus: number = EXIT.badInput) {
    super(message);
    this.exitStatus = exitStatus;
  }
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder: name a file',
  EACCES: 'permission denied',
};

/** Puts a failure of the file system into words. */
export function fileError(action: 'read' | 'write', name: string, error: unknown): CommandError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new CommandError(`cannot ${action} ${name}: ${FILE_FAULTS[code] ?? message}`);
}
