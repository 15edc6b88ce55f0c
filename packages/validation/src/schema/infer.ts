import { ConfigurationError, type Database, Query } from '@kn/data';
import { checkOptions } from '@kn/data/driver';
import { internalsOf } from '@kn/data/internal';
import { ruleOfColumn } from './columns.js';
import type { Rule } from './rule.js';
import { ShapeSurvey } from './survey.js';

export interface InferOptions {
  /** How many records to read. Defaults to all, so that every record is sure to fit the result. */
  sample?: number;
  signal?: AbortSignal;
}

export type InferSource = Pick<Database<object>, 'info' | 'streamRead'> | Iterable<object> | AsyncIterable<object>;

async function survey(
  records: Iterable<object> | AsyncIterable<object>,
  { sample, signal }: InferOptions,
): Promise<ReadonlyMap<string, Rule>> {
  const shapes = new ShapeSurvey();
  let count = 0;
  for await (const record of records) {
    signal?.throwIfAborted();
    shapes.add(record);
    if (++count === sample) break;
  }
  return shapes.fields();
}

/** Declared columns are taken at their word. Records are read only for what those do not tell. */
export async function inferRules(source: InferSource, options: InferOptions): Promise<ReadonlyMap<string, Rule>> {
  checkOptions(options, { sample: 'size', signal: 'object' }, 'Schema.infer');
  const given: object = Object(source);
  if (Symbol.iterator in given || Symbol.asyncIterator in given) return survey(given as Iterable<object>, options);
  if (!('streamRead' in given)) throw new ConfigurationError('Schema.infer takes a Database, or records.');
  const database = given as Database<object>;
  const { fields, layout } = database.info;
  const rules = new Map(fields.map((field) => [field.name, ruleOfColumn(field)]));
  const declared = new Set(fields.filter((field) => !field.inferred).map(({ name }) => name));
  if (layout === 'native' && declared.size === fields.length && !internalsOf(database)?.schema?.open) return rules;
  const query = options.sample === undefined ? undefined : new Query<object>().limit(options.sample);
  for (const [name, rule] of await survey(database.streamRead(query), options)) {
    if (declared.has(name)) continue;
    // A reader may have found text to be dates or UUIDs, which the values alone do not show.
    const read = rules.get(name)?.type;
    const isText = read === 'date' || read === 'time' || read === 'localDatetime' || read === 'uuid';
    rules.set(name, rule.type === 'string' && isText ? { ...rule, type: read } : rule);
  }
  return rules;
}
