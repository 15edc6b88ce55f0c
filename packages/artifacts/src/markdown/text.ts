/** Control characters, and those that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu;

/** An underscore between two letters or digits is no markup, and ids are full of them. */
const MARKUP = /[\\`*[\]<>|~&]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

/** Text on one line, which can start no markup, table cell, link or terminal sequence. */
export function inline(text: string): string {
  const escaped = text.replace(UNPRINTABLE, ' ').trim().replace(MARKUP, '\\$&');
  return escaped.replace(/^[#+=-]/, '\\$&').replace(/^(\d+)([.)])(?=\s|$)/, '$1\\$2');
}

/** The cells must already be escaped. */
export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const rule = `|${head.map((cell) => '-'.repeat(cell.length + 2)).join('|')}|`;
  return [line(head), rule, ...rows.map(line)].join('\n');
}

/** `**Label:** value` for each pair that has a value. The values must already be escaped. */
export function facts(pairs: Readonly<Record<string, string | undefined>>): string {
  const given = Object.entries(pairs).filter(([, value]) => value);
  return given.map(([label, value]) => `**${label}:** ${value}`).join('\n');
}

/** Nothing if there are no items, which must already be escaped. */
export function bullets(heading: string, items: readonly string[]): string {
  return items.length === 0 ? '' : `${heading}\n\n${items.map((item) => `- ${item}`).join('\n')}`;
}

export const blocks = (...parts: string[]): string => parts.filter((part) => part !== '').join('\n\n');
