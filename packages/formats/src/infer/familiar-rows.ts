import type { Uniqueness } from './uniqueness.js';

/** A stretch of a row that would teach its survey nothing. */
export interface Familiar {
  /**
   * The source of a regular expression, with no capture. It must match a text in only one way, or a row that fails
   * late would be tried in exponentially many.
   */
  readonly pattern: string;
  /** Set where a column's integers have been unique so far. The stretch then starts with one of at most fifteen digits. */
  readonly uniqueness?: Uniqueness;
}

/** An expression that is too large cannot be compiled, so a wide row is matched in parts. */
const PART_STRETCHES = 64;

/** Larger strings would be allocated outside V8's young generation, where they are slower to free. */
const WINDOW = 2 ** 16;

/** A longer row could overflow the stack of a regular expression. */
const LONGEST = 2 ** 21;

/** Just past the first line feed at or after `from`, or else the end. */
export function pastLine(bytes: Buffer, from: number): number {
  return bytes.indexOf(10, from) + 1 || bytes.length;
}

/** The first lines of some bytes, as text to skim. A pattern spells any other character than ASCII by its bytes. */
export function windowOf(bytes: Buffer): string {
  return bytes.toString('latin1', 0, pastLine(bytes, WINDOW));
}

function partsOf(patterns: readonly string[]): RegExp[] {
  const parts: RegExp[] = [];
  for (let start = 0; start < patterns.length; start += PART_STRETCHES)
    parts.push(new RegExp(patterns.slice(start, start + PART_STRETCHES).join(''), 'y'));
  return parts;
}

/** Where the parts end if they all match from `from` on; otherwise -1. */
function endOf(parts: readonly RegExp[], text: string, from: number): number {
  let at = from;
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index] as RegExp;
    part.lastIndex = at;
    if (!part.test(text)) return -1;
    at = part.lastIndex;
  }
  return at;
}

function integerAt(text: string, start: number): number {
  const negative = text.charCodeAt(start) === 45;
  let value = 0;
  for (let at = negative ? start + 1 : start; ; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return negative ? -value : value;
    value = value * 10 + digit;
  }
}

/**
 * Passes over the rows that would leave a survey as it is, which after the first few are nearly all. A compiled
 * regular expression checks them several times as fast as a loop over their cells can.
 */
export class FamiliarRows {
  /** How many rows the latest `skim` passed. */
  count = 0;
  #stride = 0;
  #source = '';
  #row: readonly RegExp[] = [/(?!)/y];
  /** Each column that may be unique, with what leads to it from the start of the one before. */
  #unique: { readonly uniqueness: Uniqueness; readonly lead: readonly RegExp[] }[] = [];

  /** Takes the stretches of a whole row, with its line break. */
  learn(stretches: readonly Familiar[]): void {
    const patterns = stretches.map(({ pattern }) => pattern);
    const source = stretches.map(({ pattern, uniqueness }) => `${uniqueness ? '↑' : ''}${pattern}`).join('');
    if (source === this.#source) return;
    [this.#source, this.#row, this.#unique] = [source, partsOf(patterns), []];
    let from = 0;
    for (const [position, { uniqueness }] of stretches.entries()) {
      if (!uniqueness) continue;
      // A stretch that only looks ahead has been checked with the row.
      this.#unique.push({
        uniqueness,
        lead: partsOf(patterns.slice(from, position).filter((pattern) => !pattern.startsWith('(?!'))),
      });
      from = position;
    }
  }

  /** How many bytes a survey should see itself after `skim` has stopped. It grows while skimming does not pay. */
  nextStride(): number {
    this.#stride = this.count > 8 ? 0 : Math.min(2 * this.#stride + 256, WINDOW);
    return this.#stride;
  }

  /** Gives where the first row from `from` on starts that is not familiar. */
  skim(text: string, from: number): number {
    const [row, unique] = [this.#row, this.#unique];
    let count = 0;
    for (let start = from; ; count++) {
      const end = text.length > LONGEST ? -1 : endOf(row, text, start);
      if (end < 0) {
        this.count = count;
        return start;
      }
      for (let index = 0; index < unique.length; index++) {
        const { uniqueness, lead } = unique[index] as (typeof unique)[number];
        start = lead.length > 0 ? endOf(lead, text, start) : start;
        uniqueness.add(integerAt(text, start));
      }
      start = end;
    }
  }
}
