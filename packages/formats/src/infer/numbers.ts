import { Decimal, type Field } from '@kn/data';
import { exactFloat } from '@kn/data/driver';

export type DecimalMark = '.' | ',';

/** A number as someone wrote it. */
export interface Numeral {
  /** With a point as its mark, and no groups. */
  readonly plain: string;
  /** What separates its thousands. */
  readonly group: string | undefined;
}

function numeralPattern(mark: DecimalMark): RegExp {
  const group = `[${mark === '.' ? ',' : '.'}'’ \u00a0\u202f]`;
  const whole = `0|[1-9]\\d*|[1-9]\\d{0,2}(${group})\\d{3}(?:\\3\\d{3}){0,12}`;
  return new RegExp(`^([-−]?)(${whole})?(?:[${mark}](\\d+))?([eE][+-]?\\d{1,4})?$`);
}

const PATTERNS: Readonly<Record<DecimalMark, RegExp>> = { '.': numeralPattern('.'), ',': numeralPattern(',') };

/** Undefined for text that is no number, or that would lose something as one: a leading zero or a plus sign. */
export function numeralOf(text: string, mark: DecimalMark): Numeral | undefined {
  if (text === 'NaN' || text === 'Infinity' || text === '-Infinity') return { plain: text, group: undefined };
  const [, minus, whole, group, fraction, exponent = ''] = PATTERNS[mark].exec(text) ?? [];
  if (whole === undefined && (fraction === undefined || mark === ',')) return undefined;
  // 12E3 is more often a code than a number.
  if (exponent !== '' && (group !== undefined || (fraction === undefined && !/[+-]/.test(exponent)))) return undefined;
  const digits = group === undefined ? (whole ?? '0') : (whole as string).replaceAll(group, '');
  return { plain: `${minus ? '-' : ''}${digits}${fraction === undefined ? '' : `.${fraction}`}${exponent}`, group };
}

const INT64 = 2n ** 63n;

const MOST_FAMILIAR = 40;

/** Finds the narrowest type that keeps every digit of a column's numbers. */
export class DigitSurvey {
  #whole = 0;
  #scale = 0;
  #fractions = false;
  #pastInt64 = false;
  /** A float would round some number, or drop zeros that someone wrote, as in 19.90. */
  #pastFloat = false;
  #finite = true;

  get hasFractions(): boolean {
    return this.#fractions;
  }

  /** For a number of at most fifteen digits, which a float always holds. */
  addShort(whole: number, scale: number, endsInZero: boolean): void {
    if (whole > this.#whole) this.#whole = whole;
    if (scale === 0) return;
    this.#fractions = true;
    if (scale > this.#scale) this.#scale = scale;
    if (endsInZero && scale > 1) this.#pastFloat = true;
  }

  add(plain: string): void {
    const decimal = new Decimal(plain);
    const scientific = /\d[eE]/.test(plain);
    this.addShort(decimal.wholeDigits, decimal.scale, !scientific && plain.endsWith('0'));
    this.#finite &&= decimal.isFinite;
    this.#fractions ||= scientific || !decimal.isFinite || plain === '-0';
    this.#pastFloat ||= String(Number(plain)) !== plain && exactFloat(decimal) === undefined;
    if (this.#fractions || decimal.wholeDigits < 19) return;
    this.#pastInt64 ||= decimal.wholeDigits > 19 || decimal.unscaled < -INT64 || decimal.unscaled >= INT64;
  }

  /** A pattern for numbers that `add` would learn nothing from. Integers get at most `most` digits. */
  familiar(withFractions: boolean, most: number): string {
    const scale = withFractions ? this.#scale : 0;
    // A float holds any fifteen digits, and a 64-bit integer any eighteen.
    const exact = this.#fractions ? (this.#pastFloat ? Infinity : 15) : this.#pastInt64 ? Infinity : 18;
    const places = Math.min(scale, exact - 1, MOST_FAMILIAR);
    const whole = Math.min(this.#whole, exact - places, most, MOST_FAMILIAR);
    const positive = whole > 0 ? `[1-9]\\d{0,${whole - 1}}` : '(?!)';
    if (places === 0) return `-?${positive}|0`;
    const fraction = this.#pastFloat || places === 1 ? `\\d{1,${places}}` : `(?:\\d{0,${places - 1}}[1-9]|0)`;
    return `-?${positive}(?:\\.${fraction})?|-?0\\.${fraction}|0`;
  }

  field(name: string): Field {
    if (!this.#fractions && !this.#pastInt64) return { name, type: 'integer', inferred: true };
    if (this.#fractions && !this.#pastFloat) return { name, type: 'float', inferred: true };
    const [scale, finite] = [this.#scale, this.#finite];
    return { name, type: 'decimal', precision: Math.max(1, this.#whole + scale), scale, finite, inferred: true };
  }
}
