import type { Value } from '@kn/data';
import { compareValues, isNumeric, isValueObject, type Numeric, parseJson, toText } from '@kn/data/driver';
import type { Field } from './fields.js';
import { NO, significantWords, type Utterance, wordsOf, wordsOfName } from './words.js';

const NUMBERS = /(?<![\d.])(?:(?<![\p{L}\d])-)?\d{1,40}(?:,\d{3}(?!\d))*(?:\.\d{1,40})?(?!\d)/gu;
const NUMERALS =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen twenty'.split(
    ' ',
  );
const CLEARING = ['no', 'none', 'nothing', 'remove', 'clear', 'delete', 'empty', 'without'];

export interface GroundingRules {
  /** The share of a text's significant words that the user must have written. */
  readonly threshold: number;
  /** The stage has no other boolean, so a bare yes or no can only be about this one. */
  readonly onlyBoolean: boolean;
}

function hasNumber(said: Utterance, value: Numeric): boolean {
  const written = said.text
    .match(NUMBERS)
    ?.map((digits) => parseJson(digits.replaceAll(',', '').replace(/^(-?)0+(?=\d)/, '$1')));
  const numeral = typeof value === 'number' ? NUMERALS[value] : undefined;
  return Boolean(written?.some((number) => compareValues(number, value) === 0) || (numeral && said.hasWord(numeral)));
}

function keywordsOf({ name, schema }: Field): string[] {
  return [...wordsOfName(name), ...significantWords(String(schema.description ?? ''))].filter(
    (word) => word.length > 2,
  );
}

/** What the user says about a boolean field, if anything. */
export function stanceOn(field: Field, said: Utterance, onlyBoolean: boolean): boolean | undefined {
  const { affirmativeSignals, negativeSignals } = field.hints;
  const keywords = keywordsOf(field).filter((word) => said.hasWord(word));
  const answer = said.answer(affirmativeSignals, negativeSignals);
  if (keywords.length === 0) return onlyBoolean ? answer : undefined;
  const against = [...(negativeSignals ?? NO), 'off', 'disable'];
  const isRefused = (word: string): boolean =>
    said.denies(word) ||
    against.some((signal) => said.mentions(`${word} ${signal}`) || said.mentions(`${signal} ${word}`));
  if (keywords.some(isRefused)) return false;
  return onlyBoolean ? (answer ?? true) : true;
}

/** Whether the user's own words bear a value out. */
export function isGrounded(value: Value, field: Field, said: Utterance, rules: GroundingRules): boolean {
  const { grounding, overlapThreshold = rules.threshold } = field.hints;
  if (grounding === 'skip' || grounding === 'fuzzy') return true;
  if (typeof value === 'boolean') return stanceOn(field, said, rules.onlyBoolean) === value;
  if (isNumeric(value)) return hasNumber(said, value);
  const parts = Array.isArray(value) || isValueObject(value) ? Object.values(value) : undefined;
  if (value === null || value === '' || parts?.length === 0) {
    return keywordsOf(field).some((word) => said.hasWord(word)) && CLEARING.some((word) => said.hasWord(word));
  }
  if (parts) return parts.some((part) => isGrounded(part, field, said, rules));
  const text = toText(value);
  if (grounding === 'exact' || field.choices) return said.mentions(text);
  const words = significantWords(text).length > 0 ? significantWords(text) : wordsOf(text);
  if (words.length === 0) return said.text.includes(text);
  return words.filter((word) => said.hasWord(word)).length / words.length >= overlapThreshold;
}
