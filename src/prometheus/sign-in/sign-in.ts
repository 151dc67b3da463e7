/** Signs a source's requests in with credentials that lapse. Each way's code is loaded only if it is configured. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Seconds } from '../../api/duration.js';
import { redact } from '../../net/redact.js';
import { Renewing } from '../../net/renewing.js';
import { ServerClock } from '../../net/server-clock.js';
import type { SourceConfig } from '../config.js';
import { SecretFiles } from '../secret-files.js';
import type { Authorization, Grant, Outgoing } from './grant.js';

export type { Authorization, Outgoing };

/** The makers' libraries do not all time out. */
const PATIENCE: Seconds = 60;
const JSON_WEB_TOKEN = /eyJ[\w-]+\.[\w-]+\.[\w-]*/g;
/** Later lines may echo the request, and Azure's trace would make each failure's message a new one. */
const TRAILER = /\s*(\n|Trace ID:)[^]*/;

type Obtain = (files: SecretFiles, clock: ServerClock) => Promise<Grant>;

export class SignIn {
  readonly #clock = new ServerClock();
  readonly #grants: Renewing<Grant['value']>;

  constructor(setting: string, obtain: Obtain) {
    this.#grants = new Renewing(async () => {
      const files = new SecretFiles();
      try {
        return await Promise.race([obtain(files, this.#clock), tooLate()]);
      } catch (error) {
        throw new Error(`cannot sign in with ${setting}: ${safeMessage(error, files.secrets)}`);
      }
    });
  }

  /** The error holds no credential, and names the setting that is to blame. */
  async authorize(request: Outgoing): Promise<Authorization> {
    return (await this.#grants.get())(request);
  }

  /** Hears of each reply. `sentAt` is monotonic. */
  hear(status: number, date: string | undefined, sentAt: Seconds): void {
    this.#clock.hear(date, sentAt);
    if (status === 401 || status === 403) this.#grants.refused();
  }
}

/** Undefined for a source that needs none. */
export function signInFor({ url, oauth2, sigv4, azuread, googleIam }: SourceConfig): SignIn | undefined {
  if (oauth2) return new SignIn('oauth2', async (files) => (await import('./oauth2.js')).grant(oauth2, files));
  if (azuread) return new SignIn('azuread', async (files) => (await import('./azure.js')).grant(azuread, files));
  if (googleIam) return new SignIn('googleIam', async (files) => (await import('./google.js')).grant(googleIam, files));
  if (sigv4)
    return new SignIn('sigv4', async (files, clock) => (await import('./aws.js')).grant(sigv4, url, files, clock));
  return undefined;
}

async function tooLate(): Promise<never> {
  await sleep(PATIENCE * 1000, undefined, { ref: false });
  throw new Error(`no answer within ${PATIENCE}s`);
}

/** A library may quote a file's path, and an issuer a token that the library read for itself. */
function safeMessage(error: unknown, secrets: string[]): string {
  const { message = String(error), path = '' } = error as Partial<NodeJS.ErrnoException>;
  return redact(message, [...secrets, path])
    .replaceAll(JSON_WEB_TOKEN, '[redacted]')
    .replace(TRAILER, '');
}
