import { execFileSync } from 'node:child_process';

/** The help of a command and of every subcommand that it lists, by the words that call it. */
export function collectUsage(script: string, words: readonly string[]): [string, string][] {
  const help = execFileSync(process.execPath, [script, ...words.slice(1), '--help'], {
    encoding: 'utf8',
    env: { NO_COLOR: '1' },
  });
  const listing = /^Commands:\n((?: .*\n)+)/m.exec(help)?.[1] ?? '';
  const names = (listing.match(/(?<=^ {2})[a-z][\w-]*/gm) ?? []).filter((name) => name !== 'help');
  return [[words.join(' '), help.trim()], ...names.flatMap((name) => collectUsage(script, [...words, name]))];
}
