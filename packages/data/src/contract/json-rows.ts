import type { Field } from '../schema/field.js';
import { parseJson } from '../values/json-parse.js';
import type { ValueObject } from '../values/value.js';
import { type EncodedBatch, rowOfObject } from './batch.js';
import { sliceLines } from './copy-text.js';

/** An encoding for rows that came from JSON: each is a line of UTF-8, just as `plainRowWriter` spells it. */
export const JSON_ROWS = 'kn-json-rows';

export function jsonRowsBatch(fields: readonly Field[], bytes: Buffer, count: number): EncodedBatch {
  return {
    encoding: JSON_ROWS,
    fields,
    count,
    bytes,
    decode() {
      const lines = bytes.toString().split('\n', count);
      // Their depth was checked when they were first parsed.
      return { fields, rows: lines.map((line) => rowOfObject(fields, parseJson(line, Infinity) as ValueObject)) };
    },
    slice: (start, end) => jsonRowsBatch(fields, sliceLines(bytes, start, end), end - start),
  };
}
