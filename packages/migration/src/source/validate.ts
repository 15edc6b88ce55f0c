import type { BackendConfig, RecordSchema, ValidationIssue } from '@kn/data';
import { checkOptions, fieldNamed } from '@kn/data/driver';
import { mapperFor, withKey } from '@kn/data/internal';
import { streamChecker } from '@kn/validation';
import type { Place } from './endpoint.js';
import { Notebook } from './notebook.js';
import { readingOne, surveyed } from './reading.js';
import { BULK_SCAN } from './scan.js';

export interface InvalidRecord {
  readonly id?: string;
  /** For a file: the line on which the record starts. */
  readonly line?: number;
  readonly issues: readonly ValidationIssue[];
}

export interface ValidateOptions {
  /** Backend options that the address does not hold, such as a file's delimiter. */
  config?: BackendConfig;
  /** Gets every invalid record; the report lists only the first hundred. */
  onInvalid?: (record: InvalidRecord) => void;
  signal?: AbortSignal;
}

export interface ValidationReport {
  read: number;
  valid: number;
  /** Those that fail the schema, and those that cannot be read. */
  invalid: number;
  errors: InvalidRecord[];
  warnings: string[];
}

const LISTED = 100;

/** Checks every record of a collection against any Standard Schema, in bounded memory. */
export async function validate(
  place: Place,
  schema: RecordSchema,
  options: ValidateOptions = {},
): Promise<ValidationReport> {
  checkOptions(options, { config: 'object', onInvalid: 'function', signal: 'object' }, 'validate');
  const { config, onInvalid, signal } = options;
  const check = streamChecker(schema);
  const report: ValidationReport = { read: 0, valid: 0, invalid: 0, errors: [], warnings: [] };
  const fail = (record: InvalidRecord): void => {
    if (++report.invalid <= LISTED) report.errors.push(record);
    onInvalid?.(record);
  };
  await readingOne(place, config, async (opened, name) => {
    const notebook = new Notebook((warning) => report.warnings.push(warning));
    const source = await surveyed(opened.endpoint, opened.driver, name, notebook, signal);
    const mapper = mapperFor(
      source.key.length === 0 && fieldNamed(source.fields, 'id') ? withKey(source, ['id']) : source,
    );
    const reject = ({ message }: Error): void => fail({ issues: [{ path: [], code: 'unreadable', message }] });
    for await (const batch of opened.driver.collection(source).scan({ ...BULK_SCAN, signal, reject })) {
      signal?.throwIfAborted();
      for (const [position, { id, data }] of mapper.toRecords(batch).entries()) {
        const pending = check(data);
        const { valid, errors } = pending instanceof Promise ? await pending : pending;
        if (valid) report.valid++;
        else fail({ id: id || undefined, line: batch.lines?.[position], issues: errors });
      }
    }
  });
  return { ...report, read: report.valid + report.invalid };
}
