import type { Value, ValueObject } from '@kn/data';
import { cloneValue, equalityKey, setOwn, valueAt } from '@kn/data/driver';
import { type Fields, isFilled } from './fields.js';

/** Data, and which of its keys the wizard filled in by itself. Those give way to anything that comes later. */
export interface Form {
  data: ValueObject;
  provisional: string[];
}

export const emptyForm = (): Form => ({ data: {}, provisional: [] });

export const copyForm = ({ data, provisional }: Form): Form => ({
  data: cloneValue(data),
  provisional: [...provisional],
});

export const isSame = (a: Value | undefined, b: Value | undefined): boolean => equalityKey(a) === equalityKey(b);

/** Whether the key holds an answer, as opposed to nothing or a provisional value. */
export const isAnswered = ({ data, provisional }: Form, key: string): boolean =>
  isFilled(valueAt(data, [key])) && !provisional.includes(key);

export function answer(form: Form, key: string, value: Value): void {
  setOwn(form.data, key, cloneValue(value));
  form.provisional = form.provisional.filter((other) => other !== key);
}

export function propose(form: Form, key: string, value: Value): void {
  if (isAnswered(form, key)) return;
  answer(form, key, value);
  form.provisional.push(key);
}

export function applyDefaults(form: Form, fields: Fields): void {
  for (const name of fields.missing(form.data, fields.names)) {
    const fallback = fields.get(name).schema.default as Value | undefined;
    if (fallback !== undefined && fallback !== null) propose(form, name, fallback);
  }
}

/** Puts new data in the form. A provisional value that has changed is an answer now. */
export function replaceData(form: Form, data: ValueObject): void {
  form.provisional = form.provisional.filter((key) => isSame(valueAt(form.data, [key]), valueAt(data, [key])));
  form.data = data;
}
