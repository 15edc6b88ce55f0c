/** Scripts that put no spaces between words count each character as one. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;
const WORD = new RegExp(String.raw`[${UNSPACED}]|(?:(?![${UNSPACED}])[\p{L}\p{M}\p{N}])+(?:'\p{L}+)?`, 'gu');
const NEGATIONS = new Set(['no', 'not', 'never', 'without', 'cannot', 'dont', 'nor', 'neither']);
const FILLERS = new Set(
  'a an and are as at be by for from i in is it me my of on or so that the this to was we whether with you your'.split(
    ' ',
  ),
);
/** How many words before a phrase can negate it. */
const REACH = 3;

export const YES = [
  'yes',
  'yeah',
  'yep',
  'y',
  'sure',
  'ok',
  'okay',
  'correct',
  'confirm',
  'true',
  'of course',
  'go ahead',
  'sounds good',
  'looks good',
];
export const NO = [
  'no',
  'nope',
  'nah',
  'n',
  'false',
  'wrong',
  'incorrect',
  'cancel',
  'not yet',
  'not really',
  'rather not',
];

export const folded = (text: string): string => text.normalize('NFKC').toLowerCase().replaceAll('’', "'").trim();

export const wordsOf = (text: string): string[] => folded(text).match(WORD) ?? [];

export const significantWords = (text: string): string[] => wordsOf(text).filter((word) => !FILLERS.has(word));

/** The words of a field's name, in snake_case or camelCase. */
export const wordsOfName = (name: string): string[] => significantWords(name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '));

export const isNegation = (word: string): boolean => NEGATIONS.has(word) || word.endsWith("n't");

const bare = (text: string): string => {
  const whole = folded(text);
  let end = whole.length;
  while (end > 1 && '.! '.includes(whole.charAt(end - 1))) end--;
  return whole.slice(0, end).replace(/\s+/g, ' ');
};

/** Whether the whole message is one of the phrases, apart from case, spacing and a closing `.` or `!`. */
export const isOneOf = (message: string, phrases: readonly string[]): boolean =>
  phrases.map(bare).includes(bare(message));

/** A user's text, cut into clauses and words once for many searches. */
export class Utterance {
  readonly #clauses: string[][];
  readonly #words: Set<string>;

  constructor(readonly text: string) {
    this.#clauses = text.split(/[,;:!?\n]|\.(?!\S)|\bbut\b/i).map(wordsOf);
    this.#words = new Set(this.#clauses.flat());
  }

  hasWord(word: string): boolean {
    return this.#words.has(word) || this.#words.has(`${word}'s`);
  }

  /** For each place where the phrase stands as whole words, whether it is negated there. */
  #negations(phrase: string): boolean[] {
    const wanted = wordsOf(phrase);
    if (wanted.length === 0) return phrase.trim() !== '' && this.text.includes(phrase) ? [false] : [];
    return this.#clauses.flatMap((words) =>
      words.flatMap((_, at) =>
        wanted.every((word, offset) => words[at + offset] === word)
          ? [words.slice(Math.max(0, at - REACH), at).some(isNegation)]
          : [],
      ),
    );
  }

  mentions(phrase: string): boolean {
    const words = wordsOf(phrase);
    // A phrase with punctuation of its own spans clauses.
    return this.#negations(phrase).length > 0 || (words.length > 1 && folded(this.text).includes(folded(phrase)));
  }

  affirms(phrase: string): boolean {
    const found = this.#negations(phrase);
    return found.length > 0 ? found.includes(false) : this.mentions(phrase);
  }

  denies(phrase: string): boolean {
    return this.#negations(phrase).includes(true);
  }

  /** True for a yes and false for a no; undefined if the text has both or neither. */
  answer(yes: readonly string[] = YES, no: readonly string[] = NO): boolean | undefined {
    const agrees = yes.some((phrase) => this.affirms(phrase));
    // "Not sure" is no answer, but "not correct" is one.
    const refuses =
      no.some((phrase) => this.affirms(phrase)) || yes.some((phrase) => phrase !== 'sure' && this.denies(phrase));
    return agrees === refuses ? undefined : agrees;
  }
}
