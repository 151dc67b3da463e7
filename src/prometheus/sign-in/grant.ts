import type { Seconds } from '../../api/duration.js';
import type { Lapsing } from '../../net/renewing.js';

export interface Outgoing {
  method: string;
  /** A signer may respell its query, so this very object is what must be sent. */
  url: URL;
  headers: Record<string, string>;
  body: string | undefined;
}

export interface Authorization {
  headers: Record<string, string>;
  /** What must never be shown of them. */
  secrets: string[];
}

/** Authorises requests with one credential, for as long as that lasts. */
export type Grant = Lapsing<(request: Outgoing) => Authorization | Promise<Authorization>>;

/** For an issuer that does not say. */
const USUAL_LIFE: Seconds = 300;

/** From the fields of an OAuth 2.0 reply. */
export function bearer(reply: { access_token?: unknown; expires_in?: unknown }, more?: Record<string, string>): Grant {
  const { access_token: token, expires_in: life } = reply;
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token)) throw new Error('the reply holds no access_token');
  const authorization = { headers: { Authorization: `Bearer ${token}`, ...more }, secrets: [token] };
  return { value: () => authorization, life: Number(life) || USUAL_LIFE };
}
