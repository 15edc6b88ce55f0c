import type { Field } from '@kn/data';
import { type CollectionSchema, fieldNamed } from '@kn/data/driver';

/**
 * For an engine that does not enforce its types: the stored table, with each column that is declared just as the source's
 * read as the survey found that one. What the source's column holds, such as text in a `BLOB`, then arrives unconverted.
 * Unless the table is `replaced`, its declared numbers, times and lengths still bind the rows that are added.
 */
export function readAlike(stored: CollectionSchema, source: CollectionSchema, replaced: boolean): CollectionSchema {
  const fields = stored.fields.map((column): Field => {
    const field = fieldNamed(source.fields, column.name);
    const [own, theirs] = [column.native, field?.native];
    if (!field || !own || own.backend !== theirs?.backend || own.type !== theirs.type) return column;
    const widened = field.mixed || field.inferred || field.type !== column.type;
    const unbounded = field.length !== column.length || field.precision !== column.precision;
    if (column.autoIncrement || column.generated || !(widened || unbounded)) return column;
    // An instant is written without its zone, which a column of local times would not tell.
    if (replaced ? field.type === 'datetime' : !column.mixed && column.type !== 'binary') return column;
    const { type, mixed } = field;
    return {
      name: column.name,
      type,
      mixed,
      required: column.required,
      default: column.default,
      native: { ...theirs, ...own },
    };
  });
  return { ...stored, fields };
}
