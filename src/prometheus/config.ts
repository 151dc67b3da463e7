import * as z from 'zod';
import { duration } from '../api/fields.js';
import { parseProxy } from '../net/proxy.js';

const file = z.string().min(1);
const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'must be an HTTP header name');

/** No message quotes the value: a URL may hold a password. */
const url = z.string().superRefine((text, context) => {
  const parsed = URL.canParse(text) ? new URL(text) : undefined;
  if (parsed?.protocol !== 'http:' && parsed?.protocol !== 'https:') {
    context.addIssue('must be an http or https URL, such as http://prometheus.monitoring:9090');
  } else if (parsed.username || parsed.password) {
    context.addIssue('must not hold credentials: give a user name and a password file instead');
  }
});

const proxyUrl = z.string().superRefine((text, context) => {
  try {
    parseProxy(text, 'it');
  } catch (error) {
    context.addIssue((error as Error).message);
  }
});

/** How to reach one Prometheus-compatible server. Files are reread, so that they can rotate. */
export const sourceSchema = z
  .strictObject({
    url,
    proxyUrl: proxyUrl.optional(),
    timeout: duration({ least: '10ms', most: '2m', example: '10s' }).prefault('10s'),
    bearerTokenFile: file.optional(),
    basicAuth: z.strictObject({ username: z.string().min(1), passwordFile: file }).optional(),
    tls: z
      .strictObject({
        caFile: file.optional(),
        certFile: file.optional(),
        keyFile: file.optional(),
        serverName: z.string().min(1).optional(),
      })
      .refine((tls) => !tls.certFile === !tls.keyFile, 'certFile and keyFile go together')
      .prefault({}),
    headers: z.record(headerName, z.coerce.string()).prefault({}),
    headerFiles: z.record(headerName, file).prefault({}),
    params: z.record(z.string(), z.coerce.string()).prefault({}),
    namespaces: z.array(z.string().min(1)).optional(),
  })
  .refine((source) => !(source.bearerTokenFile && source.basicAuth), 'give bearerTokenFile or basicAuth, not both');

/** The operator's configuration file. */
export const configSchema = z.strictObject({ sources: z.record(z.string().min(1).max(63), sourceSchema) });

export type SourceConfig = z.output<typeof sourceSchema>;
