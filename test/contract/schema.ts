import { isDeepStrictEqual } from 'node:util';

const LOWER_LIMITS = ['minimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_LIMITS = ['maximum', 'maxLength', 'maxItems', 'maxProperties'];
/** Whether a change to these is harmless cannot be worked out, so they may only be dropped. */
const RULES = ['type', 'pattern', 'format', 'exclusiveMinimum', 'exclusiveMaximum', 'anyOf', 'oneOf', 'propertyNames'];

/** The schema without its prose. */
export function bare(schema) {
  const isProse = (key, value) => key === 'description' && typeof value === 'string';
  return JSON.parse(JSON.stringify(schema, (key, value) => (isProse(key, value) ? undefined : value)));
}

/** Each way in which the JSON schema `now` refuses, drops or reads differently what `before` took. */
export function narrowings(before, now, path = '') {
  if (!now) return [`${path} is gone`];
  const differs = (key) => !isDeepStrictEqual(before[key], now[key]);
  const changed = [
    ...LOWER_LIMITS.filter((key) => now[key] > (before[key] ?? -Infinity)),
    ...UPPER_LIMITS.filter((key) => now[key] < (before[key] ?? Infinity)),
    ...RULES.filter((key) => key in now && differs(key)),
    ...('default' in before && differs('default') ? ['default'] : []),
    ...(now.enum && !before.enum?.every((value) => now.enum.includes(value)) ? ['enum'] : []),
    ...(now.required?.some((name) => !before.required?.includes(name)) ? ['required'] : []),
    ...(now.additionalProperties === false && differs('additionalProperties') ? ['additionalProperties'] : []),
  ];
  return [
    ...changed.map((key) => `${path}: ${key} was ${JSON.stringify(before[key])}, and is ${JSON.stringify(now[key])}`),
    ...Object.entries(before.properties ?? {}).flatMap(([name, field]) =>
      narrowings(field, now.properties?.[name], `${path}.${name}`),
    ),
    ...['items', 'additionalProperties']
      .filter((key) => typeof before[key] === 'object')
      .flatMap((key) => narrowings(before[key], now[key], `${path}[]`)),
  ];
}
