/** Asks an OAuth 2.0 token endpoint (RFC 6749). */
import { exchange, fieldsOf, type Answer, type Call } from './exchange.js';
import { redact } from './redact.js';

export interface TokenRequest extends Pick<Call, 'tls' | 'proxy'> {
  url: string;
  clientId: string;
  clientSecret?: string;
  form: Record<string, string>;
}

/**
 * The fields of the endpoint's reply. Like Go's client, it offers the secret in a header and then in the form, since
 * servers differ. An error may quote the server's description, so the caller removes its secrets from it.
 */
export async function requestToken(request: TokenRequest): Promise<Record<string, unknown>> {
  const { url, clientId, clientSecret, form, ...call } = request;
  const post = (fields: Record<string, string>, headers = {}): Promise<Answer> =>
    exchange(url, {
      ...call,
      method: 'POST',
      headers: { 'Content-Type': 'application/x-www-form-urlencoded', Accept: 'application/json', ...headers },
      body: new URLSearchParams({ ...form, ...fields }).toString(),
    });
  const basic = clientSecret ? btoa([clientId, clientSecret].map(encodeURIComponent).join(':')) : '';
  let answer = basic ? await post({}, { Authorization: `Basic ${basic}` }) : undefined;
  if (!answer || (answer.status >= 400 && answer.status < 500 && answer.status !== 429))
    answer = await post({ client_id: clientId, ...(clientSecret && { client_secret: clientSecret }) });

  const isForm = answer.headers['content-type']?.startsWith('application/x-www-form-urlencoded');
  const fields = isForm ? Object.fromEntries(new URLSearchParams(answer.body)) : fieldsOf(answer.body);
  if (answer.status < 300 && !fields.error) return fields;
  throw new Error(redact(refusalFrom(url, answer.status, fields).message, [basic]));
}

export function refusalFrom(url: string, status: number, fields: Record<string, unknown>): Error {
  const reasons = [fields.error, fields.error_description].filter((reason) => typeof reason === 'string');
  return new Error([`${new URL(url).host} answered HTTP ${status}`, ...reasons].join(': '));
}
