/** The settings of each way to sign in. They are those of Prometheus's `remote_write`, in its spelling or in camelCase. */
import * as z from 'zod';
import { file, httpUrl, proxyUrl, tlsFiles } from '../fields.js';

const text = z.string().min(1);
/** With a message of its own, so that a number is not quoted. */
const secret = z.string('must be text: put it in quotes').min(1);
const strings = z.record(z.string(), z.coerce.string());
const uuid = z.guid('must be a UUID, such as 00000000-0000-0000-0000-000000000000');
const tenant = z.string().regex(/^[\w.-]+$/, "must be a tenant's ID or domain");

/** Lets a block that was copied from prometheus.yml stand. */
function eitherSpelling<Schema extends z.ZodType>(schema: Schema): z.ZodPreprocess<Schema> {
  const camel = (name: string): string => name.replaceAll(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return z.preprocess((value) => renamed(value, camel), schema);
}

export function renamed(value: unknown, rename: (name: string) => string): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  // A field that is given in both spellings keeps the odd one, and so is refused.
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [rename(name) in value ? name : rename(name), field]),
  );
}

export function given<Block extends object>(block: Block, ...names: (keyof Block & string)[]): string[] {
  return names.filter((name) => block[name] !== undefined);
}

const oauth2 = z
  .strictObject({
    clientId: text,
    clientSecret: secret.optional(),
    clientSecretFile: file.optional(),
    clientAssertionFile: file.optional(),
    tokenUrl: httpUrl,
    scopes: z.array(text).default([]),
    endpointParams: strings.default({}),
    tlsConfig: eitherSpelling(tlsFiles).prefault({}),
    proxyUrl: proxyUrl.optional(),
  })
  .refine((block) => {
    const secrets = given(block, 'clientSecret', 'clientSecretFile', 'clientAssertionFile').length;
    return secrets === 1 || (secrets === 0 && block.tlsConfig.certFile !== undefined);
  }, 'give one of clientSecretFile, clientSecret and clientAssertionFile');

const sigv4 = z
  .strictObject({
    region: z
      .string()
      .regex(/^[a-z]+(-[a-z]+)+-\d+$/, 'must be a region, such as eu-west-1')
      .optional(),
    accessKey: text.optional(),
    secretKey: secret.optional(),
    secretKeyFile: file.optional(),
    profile: text.optional(),
    roleArn: z
      .string()
      .regex(/^arn:[\w-]+:iam::\d+:role\/.+/, 'must be like arn:aws:iam::123456789012:role/NAME')
      .optional(),
    externalId: secret.optional(),
    sessionName: z
      .string()
      .regex(/^[\w+=,.@-]{2,64}$/, 'must be 2 to 64 letters, digits and +=,.@-')
      .optional(),
    tags: strings.optional(),
    useFipsStsEndpoint: z.boolean().optional(),
    serviceName: text.default('aps'),
  })
  .refine(
    (block) => given(block, 'secretKey', 'secretKeyFile').length === given(block, 'accessKey').length,
    'accessKey goes with one of secretKeyFile and secretKey',
  )
  .refine(
    (block) => block.roleArn ?? given(block, 'externalId', 'sessionName', 'tags').length === 0,
    'externalId, sessionName and tags need roleArn',
  );

const azureSecret = z
  .strictObject({
    clientId: uuid,
    tenantId: tenant,
    clientSecret: secret.optional(),
    clientSecretFile: file.optional(),
  })
  .refine(
    (block) => given(block, 'clientSecret', 'clientSecretFile').length === 1,
    'give clientSecretFile or clientSecret',
  );

const azureCertificate = z.strictObject({
  clientId: uuid,
  tenantId: tenant,
  certificatePath: file,
  certificateKeyPath: file.optional(),
  sendCertificateChain: z.boolean().optional(),
});

const azuread = z
  .strictObject({
    cloud: z.enum(['AzurePublic', 'AzureGovernment', 'AzureChina']).default('AzurePublic'),
    scope: text.optional(),
    workloadIdentity: eitherSpelling(
      z.strictObject({ clientId: uuid.optional(), tenantId: tenant.optional(), tokenFilePath: file.optional() }),
    ).optional(),
    // Prometheus takes an empty ID for the identity that the system assigned.
    managedIdentity: eitherSpelling(z.strictObject({ clientId: uuid.or(z.literal('')).optional() })).optional(),
    oauth: eitherSpelling(azureSecret).optional(),
    certificate: eitherSpelling(azureCertificate).optional(),
    sdk: eitherSpelling(z.strictObject({ tenantId: tenant.optional() })).optional(),
  })
  .refine(
    (block) => given(block, 'workloadIdentity', 'managedIdentity', 'oauth', 'certificate', 'sdk').length === 1,
    'give one of workloadIdentity, managedIdentity, oauth, certificate and sdk',
  );

const googleIam = z.strictObject({ credentialsFile: file.optional() });

export const signInFields = {
  oauth2: eitherSpelling(oauth2).optional(),
  sigv4: eitherSpelling(sigv4).optional(),
  azuread: eitherSpelling(azuread).optional(),
  googleIam: eitherSpelling(googleIam).optional(),
};

export type OAuth2Config = z.output<typeof oauth2>;
export type SigV4Config = z.output<typeof sigv4>;
export type AzureConfig = z.output<typeof azuread>;
export type GoogleConfig = z.output<typeof googleIam>;
