import type { Field, FieldType } from '@kn/data';
import { affinityOf, DOUBLE_DIGITS, ownType } from '../schema/declared-types.js';
import { isTimed } from '../schema/survey.js';

/** What to bind for an unescaped cell of COPY's text. Undefined unless that is surely what the plain path would store. */
export type CellBinder = (text: string) => unknown;

const BOOLEANS: ReadonlyMap<string, number> = new Map(Object.entries({ t: 1, true: 1, 1: 1, f: 0, false: 0, 0: 0 }));

const FRACTION = String.raw`(?:\.\d*[1-9])?`;
const CLOCK = String.raw`(?:[01]\d|2[0-3]):\d\d:\d\d${FRACTION}`;
const DAY = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const MOMENT = new RegExp(`^${DAY}[ T]${CLOCK}$`);

const matching =
  (pattern: RegExp): CellBinder =>
  (text) =>
    pattern.test(text) ? text : undefined;

function moment(text: string): string | undefined {
  if (!MOMENT.test(text)) return undefined;
  return text.charCodeAt(10) === 32 ? text : `${text.slice(0, 10)} ${text.slice(11)}`;
}

function decimal(field: Field): CellBinder {
  if (affinityOf(field) === 'numeric') {
    return (text) => (text.length <= DOUBLE_DIGITS ? float(text) : undefined);
  }
  const { scale } = field;
  const fraction = scale === undefined ? String.raw`(?:\.\d+)?` : scale > 0 ? String.raw`\.\d{${scale}}` : '';
  return matching(new RegExp(String.raw`^(?!-[0.]+$)-?(?:0|[1-9]\d*)${fraction}$`));
}

function float(text: string): number | undefined {
  const value = Number(text);
  return Number.isFinite(value) && !Object.is(value, -0) ? value : undefined;
}

/** A `number` is bound as a double, which only numeric affinity turns back into an integer. */
function integer(field: Field): CellBinder {
  const longest = affinityOf(field) === 'numeric' ? DOUBLE_DIGITS : 0;
  return (text) => (text.length <= longest ? Number(text) : BigInt(text));
}

const BINDERS: Readonly<Record<FieldType, (field: Field) => CellBinder | undefined>> = {
  boolean: () => (text) => BOOLEANS.get(text.toLowerCase()),
  string: (field) => (affinityOf(field) === 'numeric' || field.mixed ? undefined : (text) => text),
  uuid: () => matching(/^[\da-f-]{36}$/),
  integer,
  float: () => float,
  decimal,
  datetime: () => (text) =>
    /(?:Z|\+00)$/.test(text) ? moment(text.slice(0, text.endsWith('Z') ? -1 : -3)) : undefined,
  date: () => matching(new RegExp(`^${DAY}$`)),
  time: () => matching(new RegExp(`^${CLOCK}$`)),
  localDatetime: () => moment,
  binary: () => (text) => (text.startsWith('\\x') ? Buffer.from(text.slice(2), 'hex') : undefined),
  json: () => matching(/^[[{"]/),
};

/** Undefined for a column whose cells all need the plain path. */
export function cellBinder(column: Field): CellBinder | undefined {
  if (column.asStored && isTimed(column)) return (text) => text;
  const own = ownType(column);
  // One binder cannot tell an integer from a real with its value.
  if (column.asStored && (own?.integersAndReals || (own?.wholeReals && column.type !== 'float'))) return undefined;
  return BINDERS[column.type](column);
}
