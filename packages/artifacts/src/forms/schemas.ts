import { KnError, type RecordSchema, type ValidationIssue, type ValueObject } from '@kn/data';
import { cloneValue, invalidRecord, issueOf, locateError } from '@kn/data/driver';
import { Schema } from '@kn/validation';
import { object } from './fields.js';

export const isStandardSchema = (schema: unknown): schema is RecordSchema =>
  (typeof schema === 'object' || typeof schema === 'function') && schema !== null && '~standard' in schema;

/** A keyword that would not be enforced is an error. With `missing`, a null field counts as left out. */
export function compileSchema(
  json: unknown,
  where: string,
  nulls: 'missing' | 'value' = 'value',
): ReturnType<typeof Schema.fromJSONSchema> {
  const schema = object(json, where);
  try {
    return Schema.fromJSONSchema(schema, { nulls });
  } catch (error) {
    throw KnError.is(error) ? locateError(error, where.replace(/,$/, '')) : error;
  }
}

/** The schema sees a copy, so it cannot change what is stored. */
export async function issuesOf(schema: RecordSchema, content: ValueObject): Promise<ValidationIssue[]> {
  const { issues = [] } = await schema['~standard'].validate(cloneValue(content));
  return Array.from(issues, issueOf);
}

export function refuseIssues(issues: readonly ValidationIssue[], where: string): void {
  if (issues.length > 0) throw locateError(invalidRecord(issues), where);
}
