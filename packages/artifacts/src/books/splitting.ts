import { SerializationError } from '@kn/data';
import { MAX_DEPTH, showValue } from '@kn/data/driver';

/** In UTF-16 units. */
export const MAX_ENTRY_LENGTH: number = 64 * 2 ** 20;

/** The text of one JSON object, and the line on which it starts. */
export interface Piece {
  readonly text: string;
  readonly line: number;
}

/**
 * Finds the top-level objects in JSON text that comes in parts. They may stand one on a line, be spread over lines,
 * or sit in one list. Only their bounds are checked here.
 */
export class Splitter {
  #depth = 0;
  #quoted = false;
  #escaped = false;
  #list: 'none' | 'open' | 'closed' = 'none';
  #seen = false;
  #held = '';
  #line = 1;
  #firstLine = 1;

  constructor(private readonly path: string) {}

  #damage(line: number, problem: string): SerializationError {
    return new SerializationError(`${this.path}, line ${line}: ${problem}.`);
  }

  /** A character outside any object. */
  #between(character: string): void {
    if (/\s/.test(character) || (character === ',' && this.#list === 'open')) return;
    if (character === '[' && !this.#seen) this.#list = 'open';
    else if (character === ']' && this.#list === 'open') this.#list = 'closed';
    else if (character === '{' && this.#list !== 'closed') [this.#depth, this.#firstLine] = [1, this.#line];
    else throw this.#damage(this.#line, `${showValue(character)} starts no artifact. Each must be a JSON object`);
    this.#seen = true;
  }

  #inside(character: string): void {
    if (this.#escaped) this.#escaped = false;
    else if (character === '"') this.#quoted = !this.#quoted;
    else if (this.#quoted && character === '\n')
      throw this.#damage(this.#line, 'a string is not closed. Mend the line');
    else if (this.#quoted) this.#escaped = character === '\\';
    else if (character === '}' || character === ']') this.#depth--;
    else if ((character === '{' || character === '[') && ++this.#depth > MAX_DEPTH) {
      throw this.#damage(this.#line, `the artifact nests deeper than the limit of ${MAX_DEPTH} levels`);
    }
  }

  *push(part: string): Generator<Piece> {
    let start = 0;
    for (let at = 0; at < part.length; at++) {
      const character = part.charAt(at);
      if (this.#depth === 0) {
        this.#between(character);
        start = at;
      } else {
        this.#inside(character);
        if (this.#depth === 0) {
          yield { text: this.#held + part.slice(start, at + 1), line: this.#firstLine };
          this.#held = '';
        }
      }
      if (character === '\n') this.#line++;
    }
    if (this.#depth > 0) this.#held += part.slice(start);
    if (this.#held.length > MAX_ENTRY_LENGTH) {
      throw this.#damage(this.#firstLine, `the artifact is longer than the limit of ${MAX_ENTRY_LENGTH} characters`);
    }
  }

  end(): void {
    if (this.#depth > 0) throw this.#damage(this.#firstLine, 'the artifact is cut short. Mend or remove it');
    if (this.#list === 'open') throw this.#damage(this.#line, 'the list is not closed. Add the missing ]');
  }
}
