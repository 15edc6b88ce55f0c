import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Package } from '@kn/pack';
import type { Problem } from '../problem.js';
import { type Entry, extractDeclarations } from './declarations.js';
import { collectUsage } from './usage.js';

function entriesOf(owner: Package): Entry[] {
  return Object.entries(owner.manifest.exports ?? {}).flatMap(([subpath, target]) => {
    const path = typeof target === 'string' ? target : (target.types ?? target.default);
    const types = join(owner.folder, path.replace(/\.js$/, '.d.ts'));
    return types.endsWith('.d.ts') ? { owner, specifier: owner.manifest.name + subpath.slice(1), types } : [];
  });
}

function section(title: string, language: string, text: string): string {
  return `## \`${title}\`\n\n\`\`\`${language}\n${text}\n\`\`\``;
}

/** An entry point's unexported declarations are left out where another entry point shows them. */
function withoutRepeats(texts: readonly string[]): string[] {
  const entries = texts.map((text) => text.split('\n\n'));
  const shown = new Set(entries.flat().flatMap((block) => /^export (.*)/s.exec(block)?.[1] ?? []));
  const isNew = (block: string): boolean => /^(export|import) /.test(block) || shown.size < shown.add(block).size;
  return entries.map((blocks) => blocks.filter(isNew).join('\n\n'));
}

/** The report of each built package, by the path at which it is kept. */
function makeReports(packages: readonly Package[]): Map<string, string> {
  const declarations = [...extractDeclarations(packages.flatMap(entriesOf))];
  return new Map(
    packages.map((owner) => {
      const { name, bin = {} } = owner.manifest;
      const entries = declarations.filter(([entry]) => entry.owner === owner);
      const texts = withoutRepeats(entries.map(([, text]) => text));
      const commands = Object.entries(bin).flatMap(([word, script]) =>
        collectUsage(join(owner.folder, script), [word]),
      );
      const note = entries.length > 0 ? ' A declaration without `export` is reached through one that has it.' : '';
      const parts = [
        `# The API of ${name}`,
        `Written by \`npm run api\`.${note}`,
        ...entries.map(([{ specifier }], index) => section(specifier, 'ts', texts[index] ?? '')),
        ...commands.map(([words, help]) => section(words, 'text', help)),
      ];
      return [join(owner.folder, 'api-report.md'), `${parts.join('\n\n')}\n`];
    }),
  );
}

function outdated(packages: readonly Package[]): { path: string; kept: string; fresh: string }[] {
  return [...makeReports(packages)]
    .map(([path, fresh]) => ({ path, fresh, kept: existsSync(path) ? readFileSync(path, 'utf8') : '' }))
    .filter(({ kept, fresh }) => kept !== fresh);
}

/** Rewrites the reports that are out of date, and returns their paths. */
export function writeReports(packages: readonly Package[]): string[] {
  return outdated(packages).map(({ path, fresh }) => {
    writeFileSync(path, fresh);
    return path;
  });
}

export function checkReports(packages: readonly Package[]): Problem[] {
  return outdated(packages).map(({ path, kept, fresh }) => {
    const lines = fresh.split('\n');
    const line = kept.split('\n').findIndex((text, index) => text !== lines[index]) + 1;
    return {
      where: `${path}:${line || lines.length}`,
      message: 'The report does not match the built package. Run `npm run api`, review the change and commit it.',
    };
  });
}
