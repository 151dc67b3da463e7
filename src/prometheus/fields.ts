/** Kinds of setting that a source and its sign-in share. No message quotes a URL, which may hold a password. */
import * as z from 'zod';
import { parseProxy } from '../net/proxy.js';

export const file = z.string().min(1);

export const httpUrl = z.string().superRefine((text, context) => {
  const parsed = URL.canParse(text) ? new URL(text) : undefined;
  if (parsed?.protocol !== 'http:' && parsed?.protocol !== 'https:') {
    context.addIssue('must be an http or https URL, such as http://prometheus.monitoring:9090');
  } else if (parsed.username || parsed.password) {
    context.addIssue('must not hold credentials: give a user name and a password file instead');
  }
});

export const proxyUrl = z.string().superRefine((text, context) => {
  try {
    parseProxy(text, 'it');
  } catch (error) {
    context.addIssue((error as Error).message);
  }
});

export const tlsFiles = z
  .strictObject({
    caFile: file.optional(),
    certFile: file.optional(),
    keyFile: file.optional(),
    serverName: z.string().min(1).optional(),
  })
  .refine((tls) => !tls.certFile === !tls.keyFile, 'certFile and keyFile go together');

export type TlsFiles = z.output<typeof tlsFiles>;
