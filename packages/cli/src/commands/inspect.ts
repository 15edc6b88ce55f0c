import type { Field } from '@kn/data';
import type { CollectionDescription, Inspection } from '@kn/migration';
import type { Command } from 'commander';
import { addFileFlags, type FileFlags } from '../flags/files.js';
import { sourceConfigs } from '../flags/source-configs.js';
import { renderTable } from '../terminal/table.js';
import { counted, print, printable, printJson, warn } from '../terminal/text.js';

interface InspectFlags extends FileFlags {
  readonly json?: boolean;
  readonly schema?: boolean;
}

const EXAMPLES = `
Examples:
  kn inspect shop.db
  kn inspect export.csv
  kn inspect 'shop.db#orders' --schema > orders.schema.json`;

function remarksOn(field: Field, { key, foreignKeys, indexes }: CollectionDescription): string {
  const remarks = [
    key.includes(field.name) ? 'key' : field.required && 'required',
    field.autoIncrement && 'numbered',
    field.generated && 'computed',
    ...indexes
      .filter(({ fields }) => fields[0]?.name === field.name)
      .map(({ unique, fields }) => (unique && fields.length === 1 ? 'unique' : 'indexed')),
    ...foreignKeys.filter(({ fields }) => fields.includes(field.name)).map(({ parent }) => `→ ${parent}`),
  ];
  return [...new Set(remarks.filter(Boolean))].join(', ');
}

function describe(collection: CollectionDescription, typeOf: (field: Field) => string): string {
  const { name, count, view, layout, fields, detected } = collection;
  const facts = [counted(count, 'record'), view && 'a view', layout === 'document' && 'document layout'].filter(
    Boolean,
  );
  const found = Object.entries(detected).flatMap(([what, value]) => (what === 'kind' ? [] : `${what}: ${value}`));
  const rows = fields.map((field) => [field.name, typeOf(field), remarksOn(field, collection)]);
  const table = rows.length === 0 ? '' : renderTable([{ title: 'field' }, { title: 'type' }, { title: 'notes' }], rows);
  const body = `${found.map((line) => `${printable(line)}\n`).join('')}${table}`
    .replace(/ +$/gm, '')
    .replace(/^(?=.)/gm, '  ');
  return `${printable(name)}: ${facts.join(', ')}\n${body}`;
}

/** One collection's JSON Schema, or each of several under `$defs`. */
async function printSchemas({ collections }: Inspection): Promise<void> {
  const { Schema } = await import('@kn/validation');
  const schemas = collections.map(
    ({ name, fields }) => [name, Schema.fromFields(fields, { name }).toJSONSchema()] as const,
  );
  await printJson(schemas.length === 1 ? (schemas[0]?.[1] as object) : { $defs: Object.fromEntries(schemas) });
}

async function runInspect(source: string, flags: InspectFlags): Promise<void> {
  const [{ inspect }, { describeType }] = await Promise.all([import('@kn/migration'), import('@kn/data/driver')]);
  const [config] = await sourceConfigs([source], flags);
  const inspection = await inspect(source, { config });
  inspection.warnings.forEach(warn);
  if (flags.schema) return printSchemas(inspection);
  if (flags.json) return printJson(inspection);
  await print(
    inspection.collections.map((collection) => describe(collection, describeType)).join('\n') ||
      'There are no collections.\n',
  );
}

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('list collections with their fields, types, keys and counts')
    .argument('<source>')
    .option('--schema', 'print JSON Schema')
    .option('--json', 'print the description as JSON');
  addFileFlags(command, 'format').addHelpText('after', EXAMPLES).action(runInspect);
}
