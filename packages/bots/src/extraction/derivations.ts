import { toText, valueAt } from '@kn/data/driver';
import type { Derivation } from '../config/settings.js';
import { isFilled } from './fields.js';
import { answer, type Form, propose } from './form.js';
import { wordsOf } from './words.js';

const joined = (text: string, mark: string): string => wordsOf(text.replace(/['’]/g, '')).join(mark);

const REWRITE = {
  lowercase: (text: string): string => text.toLowerCase(),
  uppercase: (text: string): string => text.toUpperCase(),
  title_case: (text: string): string =>
    text.replace(/[-_]+/g, ' ').replace(/(?<!\S)\p{Ll}/gu, (letter) => letter.toUpperCase()),
  lower_hyphen: (text: string): string => joined(text, '-'),
  lower_underscore: (text: string): string => joined(text, '_'),
} as const;

/** Applies the rules in order, so one can build on another. */
export function derive(form: Form, rules: readonly Derivation[], render: (template: string) => string): void {
  for (const {
    source,
    target,
    template,
    transform = template ? 'template' : 'copy',
    when = 'target_missing',
  } of rules) {
    const given = valueAt(form.data, [source]) ?? null;
    if (given === null || !isFilled(given)) continue;
    if (when === 'target_missing' && valueAt(form.data, [target]) === '') continue;
    const value =
      transform === 'copy'
        ? given
        : transform === 'template'
          ? render(template ?? '')
          : REWRITE[transform](toText(given));
    if (isFilled(value)) (when === 'always' ? answer : propose)(form, target, value);
  }
}
