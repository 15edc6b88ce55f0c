import type { NotCarried } from '@kn/migration';
import { grouped, printable } from './text.js';

const SHOWN = { rule: 10, other: 3 };

function plural(kind: string): string {
  return /(?:s|x)$/.test(kind) ? `${kind}es` : /[^aeiou]y$/.test(kind) ? `${kind.slice(0, -1)}ies` : `${kind}s`;
}

const shownOf = ({ rule }: NotCarried): number => SHOWN[rule ? 'rule' : 'other'];

function groupLine(entries: readonly NotCarried[]): string {
  const first = entries[0] as NotCarried;
  const names = entries
    .slice(0, shownOf(first))
    .map(({ collection, what }) => (collection === undefined ? what : `${what} (${collection})`));
  const more = entries.length > names.length ? `; and ${grouped(entries.length - names.length)} more` : '';
  const kind = entries.length === 1 ? first.kind : plural(first.kind);
  return `  ${printable(`${grouped(entries.length)} ${kind}: ${names.join('; ')}${more}`)}\n`;
}

function byKind(entries: readonly NotCarried[]): NotCarried[][] {
  const groups = new Map<string, NotCarried[]>();
  for (const entry of entries) {
    const name = `${entry.rule} ${entry.kind}`;
    if (!groups.get(name)?.push(entry)) groups.set(name, [entry]);
  }
  return [...groups.values()];
}

/** What a move left behind, with a line for each kind, and the rules first. */
export function notCarriedLines(all: readonly NotCarried[]): string {
  const sections: [heading: string, groups: NotCarried[][]][] = [
    ['Rules dropped from the target', byKind(all.filter(({ dropped, rule }) => dropped && rule))],
    ['Rules not carried', byKind(all.filter(({ dropped, rule }) => !dropped && rule))],
    ['Dropped from the target', byKind(all.filter(({ dropped, rule }) => dropped && !rule))],
    ['Not carried', byKind(all.filter(({ dropped, rule }) => !dropped && !rule))],
  ];
  const lines = sections.flatMap(([heading, groups]) =>
    groups.length > 0 ? [`${heading}:\n`, ...groups.map(groupLine)] : [],
  );
  const cut = sections.some(([, groups]) => groups.some((group) => group.length > shownOf(group[0] as NotCarried)));
  return lines.join('') + (cut ? 'With --json, the report names them all.\n' : '');
}
