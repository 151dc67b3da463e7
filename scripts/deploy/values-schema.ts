/** What Helm checks the chart's values against. deploy/chart/values.yaml describes each one. */
import * as z from 'zod';
import type { SchemaNode } from '../../src/api/crd.js';
import { DURATION_PATTERN } from '../../src/api/duration.js';
import { sourceSchema, WAYS_TO_SIGN_IN } from '../../src/prometheus/config.js';
import { signInFields } from '../../src/prometheus/sign-in/config.js';

const namespace = z.string().regex(/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/);
const objectName = z.string().regex(/^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$/);
const strings = z.record(z.string(), z.string());
/** Passed on as it is, for the API server to check. */
const kubernetesObject = z.looseObject({});
const optionalObject = { enabled: z.boolean(), labels: strings.optional() };

function distinct(item: z.ZodType): z.ZodType {
  return z.array(item).meta({ uniqueItems: true });
}

/** The operator's own schema. Refinements do not reach JSON Schema, so those that catch common slips are restated. */
const source = z
  .strictObject({
    ...sourceSchema.shape,
    google_iam: signInFields.googleIam,
    url: z.string().regex(/^https?:\/\/[^/@\s]+(\/\S*)?$/),
    timeout: z.string().regex(new RegExp(DURATION_PATTERN)).optional(),
  })
  .meta({
    not: {
      anyOf: WAYS_TO_SIGN_IN.flatMap((one, index) =>
        WAYS_TO_SIGN_IN.slice(index + 1).map((other) => ({ required: [one, other] })),
      ),
    },
  });

/** Lets the fields of a sign-in be spelt as in prometheus.yml too. */
function addSnakeCase(block: SchemaNode): void {
  const snake = (name: string): string => name.replaceAll(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const { properties = {}, required } = block;
  for (const [name, field] of Object.entries(properties)) {
    addSnakeCase(field);
    properties[snake(name)] = field;
  }
  if (!required) return;
  block.allOf = required.map((name) => ({ anyOf: [{ required: [name] }, { required: [snake(name)] }] }));
  delete block.required;
}

const values = z.strictObject({
  image: z.strictObject({
    repository: z.string().min(1),
    tag: z.string(),
    digest: z.string().regex(/^(sha256:[0-9a-f]{64})?$/),
    pullPolicy: z.enum(['Always', 'IfNotPresent', 'Never']),
    pullSecrets: distinct(objectName),
  }),
  sources: z.record(z.string(), source).meta({ minProperties: 1 }),
  secrets: distinct(objectName),
  existingConfigMap: z.string(),
  namespaces: distinct(namespace),
  selector: z.string(),
  rbac: z.strictObject({
    extraTargets: distinct(
      z.strictObject({ apiGroup: z.string().regex(/^[-.a-z0-9]*$/), resource: z.string().regex(/^[a-z][-a-z0-9]*$/) }),
    ),
    aggregate: z.boolean(),
  }),
  replicas: z.int().min(0).max(100),
  logLevel: z.enum(['debug', 'info', 'warn', 'error']),
  resources: kubernetesObject.optional(),
  serviceMonitor: z.strictObject({ ...optionalObject, interval: z.string().regex(/^([0-9]+(ms|s|m|h))+$/) }),
  prometheusRule: z.strictObject(optionalObject),
  dashboard: z.strictObject(optionalObject),
  networkPolicy: z.strictObject({
    enabled: z.boolean(),
    from: z.array(kubernetesObject),
    egress: z.array(kubernetesObject),
  }),
  serviceAccount: z.strictObject({ annotations: strings.optional() }).optional(),
  podAnnotations: strings,
  podLabels: strings,
  priorityClassName: z.string(),
  nodeSelector: strings,
  tolerations: z.array(kubernetesObject),
  affinity: kubernetesObject,
  env: z.array(kubernetesObject),
  extraArgs: z.array(z.string()),
  extraVolumes: z.array(kubernetesObject),
  extraVolumeMounts: z.array(kubernetesObject),
  // A parent chart adds the first, and by custom switches its dependencies with the second.
  global: kubernetesObject.optional(),
  enabled: z.boolean().optional(),
});

export function valuesSchema(): object {
  const schema = z.toJSONSchema(values, { target: 'draft-7', io: 'input' }) as SchemaNode;
  const { properties } = schema.properties!.sources!.additionalProperties as SchemaNode;
  for (const name of [...Object.keys(signInFields), 'google_iam']) addSnakeCase(properties![name]!);
  return schema;
}
