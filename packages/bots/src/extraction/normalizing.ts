import type { Value } from '@kn/data';
import { parseJson } from '@kn/data/driver';
import type { Field } from './fields.js';
import { folded, isOneOf, NO, Utterance, wordsOf, YES } from './words.js';

const DEFAULT_THRESHOLD = 0.7;
/** The likeness of a phrase to an entry that it holds, as "a tutor bot" holds "tutor". */
const HELD = 0.8;
/** Longer text is no misspelling of an entry, and comparing it would be slow. */
const MAX_COMPARED = 200;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

function edits(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** From 0 to 1. Other digits ("level 3") or a prefix ("inactive") change the meaning, however alike the spelling. */
function likeness(given: string, entry: string): number {
  if (folded(given) === folded(entry)) return 2;
  const [a = '', b = ''] = [given, entry].map((text) => (folded(text).match(/[\p{L}\p{M}\p{N}+#]+/gu) ?? []).join(' '));
  if (a === '' || b === '' || a.length > MAX_COMPARED) return 0;
  if (a.replaceAll(' ', '') === b.replaceAll(' ', '')) return 1;
  if (wordsOf(a).length > wordsOf(b).length && ` ${a} `.includes(` ${b} `))
    return new Utterance(given).affirms(b) ? HELD : 0;
  if (a.replace(/\D/g, '') !== b.replace(/\D/g, '') || a.endsWith(b) || b.endsWith(a)) return 0;
  return 1 - edits(a, b) / Math.max(a.length, b.length);
}

/** The entry that is nearest, if it is near enough and no other is as near. */
function toChoice(value: Value, { choices, hints }: Field): Value {
  if (typeof value !== 'string' || !choices || hints.normalize === false || choices.includes(value)) return value;
  const scored = choices.map((entry) => ({ entry, score: typeof entry === 'string' ? likeness(value, entry) : 0 }));
  const [best, second] = scored.sort((a, b) => b.score - a.score);
  const isNear = best && best.score > 0 && best.score >= (hints.normalizeThreshold ?? DEFAULT_THRESHOLD);
  return isNear && best.score !== second?.score ? best.entry : value;
}

/** Mends what models often get slightly wrong: quoted numbers and booleans, a lone item, a misspelt entry. */
export function normalize(value: Value, field: Field): Value {
  if (field.type === 'array') return (Array.isArray(value) ? value : [value]).map((item) => toChoice(item, field));
  if (typeof value !== 'string') return value;
  if ((field.type === 'integer' || field.type === 'number') && NUMBER.test(value.trim())) return parseJson(value);
  if (field.type === 'boolean' && isOneOf(value, [...YES, ...NO])) return isOneOf(value, YES);
  return toChoice(value, field);
}
