import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LocalEmbedder } from '@kn/rag';
import { serverUrl } from '@kn/test-servers';
import { type Page, ROOT } from '../pages/pages.js';
import { needsPaidApi } from './programs.js';
import { inSandbox, type Result } from './sandbox.js';
import { serversIn, withStandIns } from './stand-ins.js';

const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');

let modelFetched: Promise<boolean> | undefined;

/** A program may not download the model, so this process does. As for the servers, CI never skips. */
async function fetchModel(): Promise<boolean> {
  await using embedder = new LocalEmbedder();
  try {
    await embedder.embed(['']);
    return true;
  } catch (error) {
    if (process.env.CI || !/fetch failed/.test(String(error))) throw error;
    return false;
  }
}

/** Why a program or a command cannot be run here, if it cannot. */
export async function obstacleTo(code: string): Promise<string | undefined> {
  if (needsPaidApi(code)) return 'it needs a paid API';
  const asked = [...code.matchAll(/serverUrl\('(postgres|redis|s3|elasticsearch)'\)/g)].map(([, name]) => name as 's3');
  const absent = [...serversIn(code), ...asked].find((name) => !serverUrl(name));
  if (absent) return `there is no ${absent} test server`;
  if (!code.includes('new LocalEmbedder(')) return undefined;
  modelFetched ??= fetchModel();
  return (await modelFetched) ? undefined : 'the embedding model cannot be downloaded';
}

/** Runs a compiled program as its reader would: with node, or if it declares tests, with vitest. */
export function runProgram(page: Page, script: string): Promise<Result> {
  return withStandIns(readFileSync(script, 'utf8'), ({ text, environment }) => {
    const isTest = /from '(?:vitest|@kn\/conformance)'/.test(text);
    // A copy, since another program of the page may import the original.
    const copy = script.replace(/\.js$/, isTest ? '.test.js' : '.run.js');
    writeFileSync(copy, text);
    const config = copy.replace(/\.js$/, '.config.js');
    const test = { include: [basename(copy)], testTimeout: 60_000, server: { deps: { inline: ['@kn/conformance'] } } };
    if (isTest) writeFileSync(config, `export default ${JSON.stringify({ test })};`);
    const args = isTest ? [VITEST, 'run', '--root', dirname(copy), '--config', config] : [copy];
    return inSandbox(page, environment, (run) => run(process.execPath, ...args));
  });
}
