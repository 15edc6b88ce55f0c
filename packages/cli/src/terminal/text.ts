/** Control characters and those that reorder text, which in someone's data could rewrite the screen. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (found: string): string => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;

const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Text that a terminal shows on one line, as it is. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (found) => NAMED[found] ?? escaped(found));
}

export function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/@]*):\S*@/g, '$1:***@').replace(/([?&]\w{0,16}password=)[^\s&#'"]*/gi, '$1***');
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
  // Escaped, these are the same JSON.
  await print(`${stringifyJson(value as never).replace(UNSAFE, escaped)}\n`, stream);
}
