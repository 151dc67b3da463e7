import * as z from 'zod';
import { GROUP, KIND, PLURAL, VERSION } from './names.js';
import { tierAllocationSchema } from './resource.js';

/** A node of a structural schema, as the API server wants it. */
export interface SchemaNode {
  type?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  required?: string[];
  properties?: Record<string, SchemaNode>;
  items?: SchemaNode;
  additionalProperties?: SchemaNode | boolean;
  [keyword: string]: unknown;
}

/** Drops what JSON Schema allows but a CRD does not. */
function structural(node: SchemaNode): SchemaNode {
  const { properties, items, additionalProperties, propertyNames: _names, ...rest } = node;
  if (rest.minimum === Number.MIN_SAFE_INTEGER) delete rest.minimum;
  if (rest.maximum === Number.MAX_SAFE_INTEGER) delete rest.maximum;
  if (items) return { ...rest, items: structural(items) };
  if (properties) {
    const fields = Object.entries(properties).map(([name, field]) => [name, structural(field)] as const);
    return { ...rest, properties: Object.fromEntries(fields) };
  }
  if (typeof additionalProperties !== 'object') return rest;
  return { ...rest, additionalProperties: structural(additionalProperties) };
}

/** The resource's OpenAPI schema. */
export function openApiSchema(): SchemaNode {
  const body = tierAllocationSchema.pick({ spec: true, status: true });
  const { properties } = structural(z.toJSONSchema(body, { target: 'openapi-3.0', io: 'input' }) as SchemaNode);
  return {
    type: 'object',
    description:
      'A TierAllocation keeps the workloads of one application at the cheapest replica counts that meet one end-to-end response time.',
    required: ['spec'],
    properties: {
      apiVersion: { type: 'string', description: 'The API group and version of this object.' },
      kind: { type: 'string', description: 'The kind of this object.' },
      metadata: { type: 'object' },
      ...properties,
      // Flux and other users of kstatus take a resource with no status for healthy, and this one for in progress.
      status: { ...properties!.status, default: { observedGeneration: -1 } },
    },
  };
}

const READY = '.status.conditions[?(@.type=="Ready")]';

const COLUMNS = [
  { name: 'Mode', type: 'string', jsonPath: '.spec.mode' },
  { name: 'SLA', type: 'string', jsonPath: '.spec.sla.responseTime' },
  { name: 'Predicted', type: 'string', jsonPath: '.status.predictedResponseTime' },
  { name: 'Rate', type: 'number', jsonPath: '.status.arrivalRate' },
  { name: 'Planned', type: 'number', jsonPath: '.status.plannedRate', priority: 1 },
  { name: 'Replicas', type: 'string', jsonPath: '.status.replicas' },
  { name: 'Cost', type: 'number', jsonPath: '.status.cost' },
  { name: 'Lower bound', type: 'number', jsonPath: '.status.lowerBound', priority: 1 },
  { name: 'Ready', type: 'string', jsonPath: `${READY}.status` },
  { name: 'Reason', type: 'string', jsonPath: `${READY}.reason` },
  { name: 'Observed', type: 'string', jsonPath: '.status.observedResponseTime' },
  { name: 'SLAMet', type: 'string', jsonPath: '.status.conditions[?(@.type=="SLAMet")].status' },
  { name: 'Attainment', type: 'number', jsonPath: '.status.attainment', priority: 1 },
  { name: 'Incident', type: 'string', jsonPath: '.status.incident.reason', priority: 1 },
  { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
];

export function customResourceDefinition(): object {
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${PLURAL}.${GROUP}` },
    spec: {
      group: GROUP,
      scope: 'Namespaced',
      names: { kind: KIND, listKind: `${KIND}List`, plural: PLURAL, singular: KIND.toLowerCase(), shortNames: ['ta'] },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: COLUMNS,
          schema: { openAPIV3Schema: openApiSchema() },
        },
      ],
    },
  };
}
