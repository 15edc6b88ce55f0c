import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Package, ROOT } from '@kn/pack';
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';

export interface Entry {
  readonly owner: Package;
  /** As users import it. */
  readonly specifier: string;
  /** Its built declarations. */
  readonly types: string;
}

function configure({ owner, types }: Entry, scratch: string): ExtractorConfig {
  const compilerOptions = {
    target: 'ES2023',
    lib: ['ES2024', 'ESNext.Disposable'],
    module: 'NodeNext',
    strict: true,
    skipLibCheck: true,
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  };
  const silent = { default: { logLevel: ExtractorLogLevel.None } };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(owner.folder, 'package.json'),
    configObject: {
      projectFolder: owner.folder,
      mainEntryPointFilePath: types,
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'entry',
        reportFolder: scratch,
        reportTempFolder: scratch,
      },
      messages: {
        extractorMessageReporting: silent,
        tsdocMessageReporting: silent,
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
      },
    },
  });
}

/** The report's code, without the notes on documentation that would make a new comment look like a new API. */
function tidy(report: string): string {
  return report
    .slice(report.indexOf('```ts') + '```ts'.length, report.lastIndexOf('```'))
    .replace(/^( *\/\/.*) \((undocumented|No @packageDocumentation.*)\)$/gm, '$1')
    .replace(/^ *\/\/( @public)?\n/gm, '')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}

/**
 * The signatures that each entry point exports, and the unexported types of its package that they reach, by name.
 * API Extractor reads them with a compiler of its own.
 */
export function extractDeclarations(entries: readonly Entry[]): Map<Entry, string> {
  const [first] = entries;
  if (!first) return new Map();
  const scratch = mkdtempSync(join(tmpdir(), 'kn-api-'));
  try {
    const additionalEntryPoints = entries.map(({ types }) => types);
    const compilerState = CompilerState.create(configure(first, scratch), { additionalEntryPoints });
    return new Map(
      entries.map((entry) => {
        const errors: string[] = [];
        Extractor.invoke(configure(entry, scratch), {
          compilerState,
          localBuild: true,
          messageCallback(message) {
            message.handled = true;
            if (message.logLevel === ExtractorLogLevel.Error) errors.push(message.formatMessageWithLocation(ROOT));
          },
        });
        if (errors.length > 0) throw new Error(`Cannot report on ${entry.specifier}:\n${errors.join('\n')}`);
        return [entry, tidy(readFileSync(join(scratch, 'entry.api.md'), 'utf8'))];
      }),
    );
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
