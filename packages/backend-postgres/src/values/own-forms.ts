import { Decimal, type Field, FieldTypeError } from '@kn/data';
import { misfit, type NativeType, type Numeric, toDecimal } from '@kn/data/driver';

// Two types whose text the server reads in a way of its own: `money` by its locale, and a bare number in an
// `interval` as seconds.

/** How the server's `lc_monetary` writes an amount. */
export interface MoneyFormat {
  /** Digits after the point. */
  readonly scale: number;
  readonly point: string;
}

/** An expression that gives the server's `MoneyFormat` as JSON. */
export const MONEY_FORMAT = `json_build_object('scale', scale(0::money::numeric),
  'point', coalesce(substring(1.5::money::text FROM '1(.)5'), '.'))`;

interface MoneyType extends NativeType {
  readonly point?: string;
}

const isNative = ({ native }: Field, type: RegExp): boolean => native?.backend === 'postgres' && type.test(native.type);

const MONEY = /^money$/;
const INTERVAL = /^interval\b(?!.*\[\]$)/;
const ONE_UNIT = /^interval [a-z]+(?:\(\d\))?$/;
const BARE_NUMBER = /^[\s@]*[+-]?\s*(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;

/** A `money` column of a server with this format, or an array of it. Any other field stays as it is. */
export function withMoneyFormat(field: Field, format: MoneyFormat): Field {
  const { native } = field;
  if (native?.element) return { ...field, native: { ...native, element: withMoneyFormat(native.element, format) } };
  if (!native || !isNative(field, MONEY)) return field;
  const type: MoneyType = { ...native, point: format.point };
  return { ...field, type: 'decimal', precision: 19, scale: format.scale, finite: true, native: type };
}

export function holdsMoney(field: Field): boolean {
  return isNative(field.native?.element ?? field, MONEY);
}

/** What to select for a column. As a `numeric`, an amount is the same under any locale. */
export function selectColumn(column: string, field: Field): string {
  return holdsMoney(field) ? `${column}::numeric${field.native?.element ? '[]' : ''}` : column;
}

/** An amount from the text that the server writes for it, which has every digit of the scale. */
export function parseMoney(text: string, { scale = 0 }: Field): Decimal {
  const digits = text.replace(/\D/g, '').padStart(scale + 1, '0');
  const whole = digits.slice(0, digits.length - scale);
  return new Decimal(`${/[-(]/.test(text) ? '-' : ''}${whole}${scale > 0 ? `.${digits.slice(-scale)}` : ''}`);
}

/** Parentheses mean a negative amount in every locale. */
function formatMoney(value: Numeric, field: Field): string {
  const decimal = toDecimal(value);
  const amount = decimal.isFinite ? decimal.withScale(field.scale ?? 0) : undefined;
  if (!amount) throw misfit(value, field);
  const text = amount.text.replace('.', (field.native as MoneyType).point ?? '.');
  return text.startsWith('-') ? `(${text.slice(1)})` : text;
}

function checkUnit(text: string, { name }: Field): string {
  if (!BARE_NUMBER.test(text) || !/[1-9]/.test(text)) return text;
  throw new FieldTypeError(
    `Field "${name}" is an interval, and ${text.trim().slice(0, 40)} has no unit. Write the unit after the number, as in "90 seconds"; a --transform can add it.`,
    { field: name },
  );
}

const needsUnit = (field: Field): boolean => isNative(field, INTERVAL) && !isNative(field, ONE_UNIT);

type Encode = (cell: never) => string;

/** The encoder of a column, given the one of its field type. */
export function ownEncoder(field: Field, encode: Encode): Encode {
  if (field.type === 'decimal' && isNative(field, MONEY)) return (value: Numeric) => formatMoney(value, field);
  return needsUnit(field) ? (cell) => checkUnit(encode(cell), field) : encode;
}

/** Whether the server reads the COPY text of `from` into `column` as the same values, with no encoder between. */
export function takesTextOf(from: Field, column: Field): boolean {
  return !holdsMoney(column) && (!needsUnit(column) || isNative(from, INTERVAL));
}
