import * as z from 'zod';
import { duration } from '../api/fields.js';
import { file, httpUrl, proxyUrl, tlsFiles } from './fields.js';
import { given, renamed, signInFields } from './sign-in/config.js';

const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'must be an HTTP header name');

/** A source may have one of these. */
export const WAYS_TO_SIGN_IN = ['bearerTokenFile', 'basicAuth', 'oauth2', 'sigv4', 'azuread', 'googleIam'] as const;

/** How to reach one Prometheus-compatible server. Files are reread, so that they can rotate. */
export const sourceSchema = z
  .strictObject({
    url: httpUrl,
    proxyUrl: proxyUrl.optional(),
    timeout: duration({ least: '10ms', most: '2m', example: '10s' }).prefault('10s'),
    bearerTokenFile: file.optional(),
    basicAuth: z.strictObject({ username: z.string().min(1), passwordFile: file }).optional(),
    ...signInFields,
    tls: tlsFiles.prefault({}),
    headers: z.record(headerName, z.coerce.string()).prefault({}),
    headerFiles: z.record(headerName, file).prefault({}),
    params: z.record(z.string(), z.coerce.string()).prefault({}),
    namespaces: z.array(z.string().min(1)).optional(),
  })
  .superRefine((source, context) => {
    const [one, other] = given(source, ...WAYS_TO_SIGN_IN);
    if (other) context.addIssue(`give ${one} or ${other}, not both`);
  });

const namedSource = z.preprocess(
  (source) => renamed(source, (name) => (name === 'google_iam' ? 'googleIam' : name)),
  sourceSchema,
);

/** The operator's configuration file. */
export const configSchema = z.strictObject({ sources: z.record(z.string().min(1).max(63), namedSource) });

export type SourceConfig = z.output<typeof sourceSchema>;
