import { redact, redactAddress } from './passwords.js';

/** Control characters and those that reorder text, which in someone's data could rewrite the screen. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (found: string): string => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;

const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Text that a terminal shows on one line, as it is. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (found) => NAMED[found] ?? escaped(found));
}

/** Masks passwords. The command's own arguments are known to be whole, so more can be told of them than of other text. */
export function withoutPasswords(text: string): string {
  let rest = text;
  for (const word of process.argv.slice(2).flatMap((argument) => [argument.replace(/^--?[\w-]+=/, ''), argument])) {
    const hidden = redactAddress(word);
    if (hidden === word) continue;
    for (const spell of [String, printable, (one: string) => JSON.stringify(one).slice(1, -1)])
      rest = rest.replaceAll(spell(word), () => printable(hidden));
  }
  return redact(rest);
}

/** With a comma between thousands, in any locale. */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${(ms / 1000).toFixed(1)} s`;
  return seconds < 3600
    ? `${Math.floor(seconds / 60)} min ${seconds % 60} s`
    : `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}

export function warn(warning: string): void {
  process.stderr.write(`warning: ${printable(warning)}\n`);
}

/** Resolves once the text is on its way, so that a slow reader slows the writer. */
export function print(text: string | Uint8Array, stream: NodeJS.WriteStream = process.stdout): Promise<void> {
  return new Promise((resolve) => stream.write(text, () => resolve()));
}

/** One JSON object on one line, with big numbers as their exact digits. */
export async function printJson(value: object, stream?: NodeJS.WriteStream): Promise<void> {
  const { stringifyJson } = await import('@kn/data/driver');
  const { error } = value as { error?: { message?: string } };
  const shown = error?.message ? { ...value, error: { ...error, message: withoutPasswords(error.message) } } : value;
  // Escaped, these are the same JSON.
  await print(`${stringifyJson(shown as never).replace(UNSAFE, escaped)}\n`, stream);
}
