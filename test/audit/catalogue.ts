import { CATALOGUE_SECTIONS, type CatalogueEntry } from '@linkvet/events';
import { z } from 'zod';

type Schema = z.core.JSONSchema.JSONSchema;

const NAMED_PATTERNS = new Map([
  ['^[0-9a-f]{16}$', 'dpid'],
  ['^[0-9a-f]{32}$', 'id'],
]);

const isPort = ({ properties = {} }: Schema): boolean => Object.keys(properties).join() === 'dpid,port';

function typeOf(schema: Schema): string {
  const { anyOf, pattern = '', type } = schema;
  if (anyOf) return anyOf.map(typeOf).join(' or ');
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  if (type === 'array') return `list of ${typeOf(schema.items as Schema)}`;
  if (schema.propertyNames) return `map to ${typeOf(schema.additionalProperties as Schema)}`;
  if (isPort(schema)) return 'port';
  return NAMED_PATTERNS.get(pattern) ?? (pattern.startsWith('^[0-9a-f]{16}:') ? 'link' : [type].flat().join(' or '));
}

/** An object that has been spelled out under one field is only referred to under the next. */
function rowsOf(schema: Schema, prefix: string, spelledOut: Map<string, string>): string[] {
  if (schema.anyOf) return schema.anyOf.flatMap((each) => rowsOf(each, prefix, spelledOut));
  if (schema.type === 'array') return rowsOf(schema.items as Schema, prefix, spelledOut);
  if (prefix && isPort(schema)) return [];
  const shape = JSON.stringify(schema.properties);
  if (shape && spelledOut.has(shape)) return [`| \`${prefix}*\` | | As in \`${spelledOut.get(shape)}\` |`];
  spelledOut.set(shape, prefix.slice(0, -1));
  return Object.entries((schema.properties ?? {}) as Record<string, Schema>).flatMap(([name, field]) => [
    `| \`${prefix}${name}\` | ${typeOf(field)}${schema.required?.includes(name) ? '' : ', optional'} | ${field.description ?? ''} |`,
    ...rowsOf(field, `${prefix}${name}.`, spelledOut),
  ]);
}

function describeEntry([type, { summary, sources, version, schema }]: [string, CatalogueEntry]): string {
  const rows = rowsOf(z.toJSONSchema(schema, { io: 'input' }), '', new Map());
  const from = sources.map((source) => `\`${source}\``).join(', ');
  const table = ['| Field | Type | Meaning |', '| --- | --- | --- |', ...rows].join('\n');
  return `### \`${type}\`\n\n${summary}. Version ${version}, from ${from}.\n\n${table}`;
}

/** Every event type, as Markdown. */
export function describeCatalogue(): string {
  return Object.entries(CATALOGUE_SECTIONS)
    .flatMap(([name, entries]) => [
      `## ${name[0]!.toUpperCase()}${name.slice(1)}`,
      ...Object.entries(entries).map(describeEntry),
    ])
    .join('\n\n');
}
