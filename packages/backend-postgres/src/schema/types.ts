import type { Field, FieldType } from '@kn/data';

export const BACKEND = 'postgres';

/** A row of `pg_type`. */
export interface CatalogType {
  readonly oid: string;
  /** Its name if it is built in, else null. */
  readonly builtin: string | null;
  /** For a domain: what it stands on. */
  readonly base: { readonly oid: string; readonly modifier: number; readonly spelling: string } | null;
  /** For an array whose elements are separated by commas. */
  readonly element: string | null;
  readonly labels: string[] | null;
}

type Shape = Omit<Field, 'name'>;

const timed =
  (type: FieldType) =>
  (modifier: number): Shape => ({ type, scale: modifier < 0 ? 6 : modifier });

const sized = (modifier: number): Shape =>
  modifier < 0 ? { type: 'string' } : { type: 'string', length: modifier - 4 };

function numeric(modifier: number): Shape {
  const precision = ((modifier - 4) >> 16) & 0xffff;
  const scale = (((modifier - 4) & 0x7ff) ^ 0x400) - 0x400;
  return modifier < 0 || scale < 0
    ? { type: 'decimal' }
    : { type: 'decimal', precision: Math.max(precision, scale), scale };
}

/** Every other type is its own exact text. */
const BUILTINS: ReadonlyMap<string | null, (modifier: number) => Shape> = new Map<string, (modifier: number) => Shape>([
  ['bool', () => ({ type: 'boolean' })],
  ['int2', () => ({ type: 'integer', bits: 16 })],
  ['int4', () => ({ type: 'integer', bits: 32 })],
  ['int8', () => ({ type: 'integer' })],
  ['float4', () => ({ type: 'float', bits: 32 })],
  ['float8', () => ({ type: 'float' })],
  ['numeric', numeric],
  ['varchar', sized],
  ['bpchar', (modifier) => ({ ...sized(modifier), padded: true })],
  ['uuid', () => ({ type: 'uuid' })],
  ['date', () => ({ type: 'date' })],
  ['time', timed('time')],
  ['timestamp', timed('localDatetime')],
  ['timestamptz', timed('datetime')],
  ['bytea', () => ({ type: 'binary' })],
  ['json', () => ({ type: 'json' })],
  ['jsonb', () => ({ type: 'json' })],
]);

/** The field of a column's type. `spelling` is what `format_type` gives. A domain counts as what it stands on. */
export function fieldOfType(
  name: string,
  oid: string,
  modifier: number,
  spelling: string,
  types: ReadonlyMap<string, CatalogType>,
): Field {
  const { builtin = null, base, element, labels } = types.get(oid) ?? {};
  if (base) return fieldOfType(name, base.oid, base.modifier, base.spelling, types);
  const native = { backend: BACKEND, type: spelling };
  if (element) {
    const held = fieldOfType(name, element, modifier, spelling.replace(/\[\]$/, ''), types);
    return { name, type: 'json', native: { ...native, element: held } };
  }
  return {
    name,
    type: 'string',
    ...BUILTINS.get(builtin)?.(modifier),
    native: labels ? { ...native, labels } : native,
  };
}

/** Whether every server has a type or, for a domain, what it stands on. */
export function isBuiltIn(oid: string, types: ReadonlyMap<string, CatalogType>): boolean {
  const { builtin = null, base } = types.get(oid) ?? {};
  return base ? isBuiltIn(base.oid, types) : builtin !== null;
}

/** Whether a `string` field is plain text, and not a type that is only written as text. */
export function isPlainText({ native }: Field): boolean {
  return native?.backend !== BACKEND || /^(?:text|character varying(?:\(\d+\))?)$/.test(native.type);
}

const MAX_VARCHAR = 10_485_760;

const PLAIN: Readonly<Record<FieldType, string>> = {
  boolean: 'boolean',
  string: 'text',
  uuid: 'uuid',
  integer: 'bigint',
  float: 'double precision',
  decimal: 'numeric',
  datetime: 'timestamptz',
  date: 'date',
  time: 'time',
  localDatetime: 'timestamp',
  binary: 'bytea',
  json: 'jsonb',
};

/** The type of a parameter that is compared with such a field. */
export function operandType({ type, bits }: Field): string {
  return type === 'float' && bits === 32 ? 'real' : PLAIN[type];
}

/** The column for a field that comes from elsewhere. Bounds that were only observed are not imposed. */
export function standardColumn(field: Field): Field {
  const { name, type, inferred } = field;
  const { bits, precision, scale, length }: Partial<Field> = inferred ? {} : field;
  const column = (spelling: string, shape: Partial<Field> = {}): Field => ({
    name,
    type,
    ...shape,
    native: { backend: BACKEND, type: spelling },
  });
  if (type === 'integer' && bits && bits < 64)
    return bits === 32 ? column('integer', { bits }) : column('smallint', { bits: 16 });
  if (type === 'float' && bits === 32) return column('real', { bits });
  if (type === 'decimal' && precision && precision <= 1000)
    return column(`numeric(${precision},${scale ?? 0})`, { precision, scale: scale ?? 0 });
  if (type === 'string' && length && length <= MAX_VARCHAR) return column(`character varying(${length})`, { length });
  if (type !== 'time' && type !== 'datetime' && type !== 'localDatetime') return column(PLAIN[type]);
  return inferred && (field.scale ?? 0) > 6 ? column('text', { type: 'string' }) : column(PLAIN[type], { scale: 6 });
}
