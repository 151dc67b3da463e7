import { openApiSchema, type SchemaNode } from '../src/api/crd.js';
import type { CelRule } from '../src/api/fields.js';

const INTRODUCTION = `<!-- Generated from src/api by \`npm run generate\`. -->

# TierAllocation reference

This page lists every field of a TierAllocation (\`tierscale.dev/v1alpha1\`, namespaced, short name \`ta\`).
[Concepts](concepts.md) explains the terms, and [examples/](../examples) has whole manifests. Durations are Go-style:
\`250us\`, \`1.5ms\`, \`1m30s\`. Your cluster has the same text:

\`\`\`sh
kubectl explain ta.spec.tiers
\`\`\`

| Annotation | Meaning |
| --- | --- |
| \`tierscale.dev/paused\` | \`"true"\` stops all scaling. Decisions are still published. |
| \`tierscale.dev/peak-rate\` | The rate to which \`tierscale simulate\` scales a trace's peak. |
`;

/** The values that a field takes, in a few words. */
function values(node: SchemaNode): string {
  if (node.enum) return node.enum.map((value) => `\`${value}\``).join(', ');
  const rules = (node['x-kubernetes-validations'] ?? []) as CelRule[];
  const span = rules.map(({ message }) => /^must be between (\S+) and (\S+)$/.exec(message)).find(Boolean);
  if (span) return `duration, ${span[1]} to ${span[2]}`;
  const { minimum, maximum, minItems, maxItems } = node as Record<string, number | undefined>;
  if (node.type === 'array') return maxItems ? `list of ${minItems ?? 0} to ${maxItems}` : 'list';
  if (node.additionalProperties) return 'map';
  if (minimum === undefined) return node.type!;
  const from = `${node.exclusiveMinimum ? 'above ' : ''}${minimum}`;
  return `${node.type}, ${from} to ${node.exclusiveMaximum ? 'below ' : ''}${maximum}`;
}

function rows(parent: SchemaNode, prefix: string): string[] {
  return Object.entries(parent.properties ?? {}).flatMap(([name, node]) => {
    const hasDefault = node.default !== undefined && node.type !== 'object';
    const fallback = hasDefault ? `\`${String(node.default)}\`` : parent.required?.includes(name) ? 'required' : '';
    const row = `| \`${prefix}${name}\` | ${values(node)} | ${fallback} | ${node.description} |`;
    if (name === 'memory') return [row]; // Its fields are for the operator, and only the CRD describes them.
    return [row, ...(node.items ? rows(node.items, `${prefix}${name}[].`) : rows(node, `${prefix}${name}.`))];
  });
}

export function referencePage(): string {
  const sections = ['spec', 'status'].map((name) => {
    const node = openApiSchema().properties![name]!;
    const header = ['| Field | Values | Default | Meaning |', '| --- | --- | --- | --- |'];
    return [`## ${name}`, '', node.description, '', ...header, ...rows(node, ''), ''].join('\n');
  });
  return [INTRODUCTION, ...sections].join('\n');
}
