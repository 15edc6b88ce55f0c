import { InvalidArgumentError } from 'commander';

export function count(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, 0 or more.');
}

export function repeated(text: string, before: readonly string[] = []): string[] {
  return [...before, text];
}

/** Splits at each `separator` that is not inside double quotes or parentheses. */
function splitOutside(text: string, separator: string): string[] {
  const parts = [''];
  for (const [token] of text.matchAll(/"(?:[^"]|"")*"|\([^()"]*\)|./gs)) {
    if (token === separator) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

const isQuoted = (text: string): boolean => /^".*"$/s.test(text);

function unquote(text: string): string {
  return isQuoted(text.trim()) ? text.trim().slice(1, -1).replaceAll('""', '"') : text.trim();
}

/** `a,b` and a repeated flag mean the same. A name that holds a comma goes in double quotes. */
export function names(text: string, before: readonly string[] = []): string[] {
  const parts = splitOutside(text, ',');
  if (parts.some((part) => part.trim() === ''))
    throw new InvalidArgumentError('Give field names with commas between them.');
  return [...before, ...parts.map(unquote)];
}

/** A name in double quotes is one key, whatever dots it holds. */
function pathOf(text: string): string[] {
  return splitOutside(text.trim(), '.').map(unquote);
}

export function paths(text: string, before: readonly string[][] = []): string[][] {
  names(text);
  return [...before, ...splitOutside(text, ',').map(pathOf)];
}

export type SortKey = readonly [path: string[], order: 'asc' | 'desc'];

export function sortKeys(text: string, before: readonly SortKey[] = []): SortKey[] {
  const keys = splitOutside(text, ',').map((part): SortKey => {
    const [, field = '', order = 'asc'] = /^(.*?)(?::(asc|desc))?\s*$/is.exec(part) ?? [];
    // Other words after a colon belong to a name, as in `dc:title`.
    const [, slip] = /:(a[sc]{1,2}|d[esc]{2,3}|(?:a|de)scending)$/i.exec(field) ?? [];
    if (slip) throw new InvalidArgumentError(`Did you mean ":${/^a/i.test(slip) ? 'asc' : 'desc'}"?`);
    return [pathOf(field), order.toLowerCase() as 'asc' | 'desc'];
  });
  return [...before, ...keys];
}

/** `a=b,c=d`. */
export function pairs(text: string, before: Readonly<Record<string, string>> = {}): Record<string, string> {
  const entries = splitOutside(text, ',').map((part) => splitOutside(part, '=').map(unquote));
  if (entries.some((entry) => entry.length !== 2 || entry.includes('')))
    throw new InvalidArgumentError('Write it as NAME=VALUE.');
  const all = new Map(Object.entries(before));
  for (const [name = '', value = ''] of entries) {
    if ((all.get(name) ?? value) !== value) throw new InvalidArgumentError('One name has two values. Give it one.');
    all.set(name, value);
  }
  return Object.fromEntries(all);
}

const MS_PER: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};

export function durationMs(text: string): number {
  const parts = [...text.matchAll(/(\d{1,9}(?:\.\d+)?) ?(ms|min|[smhdw])/gy)];
  if (parts.length === 0 || parts.map(([whole]) => whole).join('') !== text) {
    throw new InvalidArgumentError('Give a number with a unit, such as 30s, 15m, 2h or 1d.');
  }
  return Math.round(
    parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * (MS_PER[unit as string] as number), 0),
  );
}

export function byteSize(text: string): number {
  const [, amount, unit = ''] = /^(\d{1,12}) ?([KMG]?)B?$/i.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Give a size such as 500KB or 128MB.');
  return Number(amount) * 1024 ** (unit === '' ? 0 : 'KMG'.indexOf(unit.toUpperCase()) + 1);
}
