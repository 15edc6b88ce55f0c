import { Decimal, type Field, type FieldType, FieldTypeError, type Value } from '@kn/data';
import {
  type Cell,
  castValue,
  isEndless,
  JsonText,
  misfit,
  type Numeric,
  parseInstant,
  parseInteger,
  showValue,
  stringifyJson,
  toDecimal,
  toText,
  valueOfCell,
} from '@kn/data/driver';
import { formatArray, parseArray, type TextArray } from './arrays.js';
import { ownEncoder } from './own-forms.js';

/** Values travel as the server's own text, in parameters and in COPY alike. */
export interface TextCodec {
  readonly decode?: (text: string) => Cell;
  readonly encode: (cell: never) => string;
}

function refuseNul(field: Field): never {
  const message = `Field "${field.name}" holds the character U+0000, which PostgreSQL cannot store. Remove it, or store bytes.`;
  throw new FieldTypeError(message, { field: field.name });
}

/** Refuses text that is not in the form which kn sets, since reading it anyway could give another value. */
function expecting(field: Field, form: RegExp, decode: (text: string) => Cell): (text: string) => Cell {
  return (text) => {
    if (form.test(text)) return decode(text);
    throw new FieldTypeError(
      `Field "${field.name}" came as ${showValue(text)}, a form that kn did not ask for. Look for a function, a trigger or a proxy that changes DateStyle or bytea_output.`,
      { field: field.name },
    );
  };
}

const FORMS = {
  boolean: /^[tf]$/,
  integer: /^-?\d+$/,
  float: /^(?:-?(?:\d+(?:\.\d+)?(?:e[+-]?\d+)?|Infinity)|NaN)$/,
  date: /^(?:\d{4,}-\d\d-\d\d(?: BC)?|-?infinity)$/,
  moment: /^(?:\d{4,}-\d\d-\d\d \d\d:|-?infinity$)/,
  binary: /^\\x/,
} as const;

/** PostgreSQL has no year 0 and counts earlier years as BC; ISO 8601 gives years outside 0000 to 9999 a sign. */
function toIsoYear(text: string): string {
  if (text[4] === '-' && !text.endsWith('C')) return text;
  const [, digits, rest, era] = /^(\d+)(-.*?)( BC)?$/.exec(text) ?? [];
  if (digits === undefined) return text;
  const year = era ? 1 - Number(digits) : Number(digits);
  return `${year === 0 ? '0000' : `${year < 0 ? '-' : '+'}${String(Math.abs(year)).padStart(6, '0')}`}${rest}`;
}

function fromIsoYear(text: string): string {
  if ((text[4] === '-' && !text.startsWith('0000')) || isEndless(text)) return text;
  const [, digits, rest] = /^([+-]?\d+)(-.*)$/.exec(text) as unknown as [string, string, string];
  const year = Number(digits);
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}${year > 0 ? '' : ' BC'}`;
}

function instantCodec(field: Field): TextCodec {
  return {
    decode: expecting(field, FORMS.moment, (text) => {
      const moment = isEndless(text) ? text : parseInstant(toIsoYear(text));
      if (moment) return moment;
      throw new FieldTypeError(`Field "${field.name}" holds ${text}, which is beyond the range of a Date.`, {
        field: field.name,
      });
    }),
    encode: (value: Date | string) => fromIsoYear(toText(value)),
  };
}

function decimalCodec(field: Field): TextCodec {
  // A negative scale rounds to tens, hundreds and so on.
  const zeros = '0'.repeat(Number(/,-(\d+)\)/.exec(field.native?.type ?? '')?.[1] ?? 0));
  const encode = (value: Numeric): string => {
    const decimal = toDecimal(value);
    const whole = zeros === '' || !decimal.isFinite ? undefined : (decimal.withScale(0)?.text ?? '.');
    if (whole === undefined || whole === '0' || whole.endsWith(zeros)) return decimal.text;
    throw misfit(value, field);
  };
  return { decode: (text) => new Decimal(text), encode };
}

const ESCAPED_NUL = /(?<!\\)(?:\\\\)*\\u0000/;

function jsonCodec(field: Field): TextCodec {
  return {
    decode: (text) => new JsonText(text),
    encode(cell: Cell) {
      const text = cell instanceof JsonText ? cell.text : stringifyJson(cell);
      return text.includes('\\u0000') && field.native?.type !== 'json' && ESCAPED_NUL.test(text)
        ? refuseNul(field)
        : text;
    },
  };
}

/** An array is a list. One that a list could not stand for exactly stays the server's text. */
function arrayCodec(field: Field, element: Field): TextCodec {
  const { decode = String, encode } = codecOf(element);
  const ofJson = element.type === 'json';
  const toValue = (item: TextArray[number]): Value =>
    item === null ? null : Array.isArray(item) ? item.map(toValue) : (valueOfCell(decode(item)) as Value);
  const toItem = (value: Value): TextArray[number] => {
    if (value === null) return null;
    return Array.isArray(value) && !ofJson ? value.map(toItem) : encode(castValue(value, element) as never);
  };
  return {
    decode(text) {
      const items = parseArray(text);
      return !items || (ofJson && items.some((item) => item === 'null' || Array.isArray(item))) ? text : toValue(items);
    },
    encode(cell: Cell) {
      const value = valueOfCell(cell);
      if (Array.isArray(value)) return formatArray(value.map(toItem));
      if (typeof value === 'string' && !value.includes('\0')) return value;
      throw new FieldTypeError(`Field "${field.name}" is ${field.native?.type} and takes only a list.`, {
        field: field.name,
      });
    },
  };
}

const CODECS: Readonly<Record<FieldType, (field: Field) => TextCodec>> = {
  boolean: (field) => ({
    decode: expecting(field, FORMS.boolean, (text) => text === 't'),
    encode: (value: boolean) => (value ? 't' : 'f'),
  }),
  string: (field) => ({ encode: (text: string) => (text.includes('\0') ? refuseNul(field) : text) }),
  uuid: () => ({ encode: String }),
  integer: (field) => ({ decode: expecting(field, FORMS.integer, parseInteger), encode: String }),
  float: (field) => ({ decode: expecting(field, FORMS.float, Number), encode: toText }),
  decimal: decimalCodec,
  datetime: instantCodec,
  date: (field) => ({ decode: expecting(field, FORMS.date, toIsoYear), encode: fromIsoYear }),
  time: () => ({ encode: String }),
  localDatetime: (field) => ({
    decode: expecting(field, FORMS.moment, (text) => toIsoYear(text).replace(' ', 'T')),
    encode: fromIsoYear,
  }),
  binary: (field) => ({
    decode: expecting(field, FORMS.binary, (text) => new Uint8Array(Buffer.from(text.slice(2), 'hex'))),
    encode: (bytes: Uint8Array) => `\\x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')}`,
  }),
  json: (field) => (field.native?.element ? arrayCodec(field, field.native.element) : jsonCodec(field)),
};

export function codecOf(field: Field): TextCodec {
  const codec = CODECS[field.type](field);
  return { ...codec, encode: ownEncoder(field, codec.encode) };
}
