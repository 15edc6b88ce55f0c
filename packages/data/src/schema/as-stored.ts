import { type Cell, valueOfCell } from '../values/cell.js';
import { Decimal } from '../values/decimal.js';
import { narrowInteger } from '../values/numbers.js';
import { parseInstant, parseLocalDatetime, parseTime } from '../values/temporal.js';
import type { Value } from '../values/value.js';
import type { Field, FieldType } from './field.js';

const PARSERS: Readonly<Partial<Record<FieldType, (text: string) => Value | undefined>>> = {
  datetime: (text) => (text.length > 10 ? parseInstant(text, 'utc') : undefined),
  localDatetime: parseLocalDatetime,
  time: parseTime,
  decimal: (text) => Decimal.parse(text),
  float: (text) => (text === 'NaN' ? Number.NaN : undefined),
};

/** Reads the values of a field's cells, however those that are `asStored` spell them. */
export function valueReader(field: Field | undefined): (cell: Cell) => Value | undefined {
  if (!field?.asStored) return valueOfCell;
  const parse = PARSERS[field.type];
  return (cell) => {
    if (typeof cell === 'string') return parse?.(cell) ?? cell;
    return typeof cell === 'bigint' ? narrowInteger(cell) : valueOfCell(cell);
  };
}
