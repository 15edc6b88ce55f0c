import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAst } from 'rolldown/parseAst';

export interface Import {
  readonly specifier: string;
  readonly line: number;
}

export interface Module {
  readonly path: string;
  readonly imports: readonly Import[];
}

/** The parts of a syntax node that can lead to a module's name. */
interface Node {
  readonly type: string;
  readonly start: number;
  readonly name?: string;
  readonly value?: unknown;
  readonly source?: Node | null;
  readonly id?: Node;
  readonly init?: Node | null;
  readonly callee?: Node;
  readonly object?: Node;
  readonly arguments?: readonly Node[];
}

function walk(value: unknown, visit: (node: Node) => void): void {
  if (typeof value !== 'object' || value === null) return;
  if ('type' in value) visit(value as Node);
  for (const child of Object.values(value)) walk(child, visit);
}

/** Whether a callee is `createRequire(import.meta.url)` or its `resolve`. */
function isOwnRequire(callee: Node | undefined): boolean {
  const call = callee?.type === 'MemberExpression' ? callee.object : callee;
  const isCreation = call?.type === 'CallExpression' && call.callee?.name?.startsWith('createRequire') === true;
  return isCreation && call.arguments?.[0]?.object?.type === 'MetaProperty';
}

/** Every module that a file names with a literal or a constant: imports, re-exports, type imports and requires. */
export function findImports(path: string, text: string): Import[] {
  const constants = new Map<string | undefined, unknown>();
  const names: Node[] = [];
  const lang = path.endsWith('.d.ts') ? 'dts' : path.endsWith('.ts') ? 'ts' : 'js';
  walk(parseAst(text, { lang }, path), (node) => {
    if (node.type === 'VariableDeclarator' && node.init?.type === 'Literal')
      constants.set(node.id?.name, node.init.value);
    const name = isOwnRequire(node.callee) ? node.arguments?.[0] : node.source;
    if (name) names.push(name);
  });
  return names.flatMap((node) => {
    const specifier = node.type === 'Identifier' ? constants.get(node.name) : node.value;
    return typeof specifier === 'string' ? { specifier, line: text.slice(0, node.start).split('\n').length } : [];
  });
}

/** The JavaScript and TypeScript files under a folder. */
export function readModules(folder: string): Module[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.[jt]s$/.test(name))
    .sort()
    .map((name) => join(folder, name))
    .map((path) => ({ path, imports: findImports(path, readFileSync(path, 'utf8')) }));
}

export function isTest(path: string): boolean {
  return /\.(test|fixture)\.ts$/.test(path);
}
