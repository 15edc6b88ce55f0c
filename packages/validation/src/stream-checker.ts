import { ConfigurationError, type RecordSchema } from '@kn/data';
import { after, checkOptions, issueOf } from '@kn/data/driver';
import { nullAsMissing } from '@kn/data/internal';
import { resultOf, type ValidationResult } from './result.js';
import { isStandardSchema } from './schema/normalize.js';

export interface StreamCheckerOptions {
  /**
   * For another library's schema: whether null in a record's own field counts as `missing` where the schema does not
   * allow null, as it must for a table's rows. That is the default. A `Schema` settles this for itself.
   */
  nulls?: 'missing' | 'value';
}

export type StreamChecker<T> = (data: unknown) => ValidationResult<T> | Promise<ValidationResult<T>>;

/**
 * Checks the records of one batch or stream against any Standard Schema, remembering what `Unique` needs.
 * It gives a promise only if the schema is asynchronous.
 *
 * @example
 * const check = streamChecker(schema);
 * for await (const record of users.streamRead()) console.log((await check(record.data)).errors);
 */
export function streamChecker<T>(schema: RecordSchema<T>, options: StreamCheckerOptions = {}): StreamChecker<T> {
  checkOptions(options, { nulls: ['missing', 'value'] }, 'streamChecker');
  if (!isStandardSchema(schema)) {
    throw new ConfigurationError(
      'A schema must be a Schema, or one from zod, valibot or ArkType. Read JSON Schema with Schema.fromJSONSchema.',
    );
  }
  const fresh = schema.forStream?.() ?? schema;
  const standard = (options.nulls === 'value' ? fresh : nullAsMissing(fresh))['~standard'];
  return (data) =>
    after(standard.validate(data), (result) =>
      result.issues ? resultOf<T>(undefined, Array.from(result.issues, issueOf)) : resultOf<T>(result.value, undefined),
    );
}
