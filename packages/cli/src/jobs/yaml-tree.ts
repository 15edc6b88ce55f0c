import { Composer, type CST, isAlias, isMap, isScalar, Lexer, LineCounter, type ParsedNode, Parser } from 'yaml';
import { JobError } from './problems.js';

const MAX_DEPTH = 16;
/** Counted with every alias written out, which is what keeps a small file from standing for a huge one. */
const MAX_CHARACTERS = 2 ** 20;

export interface Entry {
  readonly line: number;
  readonly value: Tree;
}

/** YAML with its lines. Every scalar is text, so `007` and `no` stay as they are written. */
export type Tree = { readonly line: number } & (
  | { readonly type: 'text'; readonly text: string; readonly quoted: boolean; readonly comment?: string }
  | { readonly type: 'list'; readonly items: readonly Tree[] }
  | { readonly type: 'mapping'; readonly entries: ReadonlyMap<string, Entry> }
);

const refuse = (line: number, message: string): never => {
  throw new JobError({ line, message });
};

const TOO_DEEP = `A job file can nest at most ${MAX_DEPTH} levels deep.`;

/** Stops at once in deep nesting, which would overflow the stack of the step that follows. */
function* tokensOf(text: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and a scalar.
    if (parser.stack.length > MAX_DEPTH + 2) refuse(lines.lineStarts.length, TOO_DEEP);
  }
  yield* parser.end();
}

function adviceOn(line: string): string {
  if (/^ *\t/.test(line)) return 'Indent with spaces.';
  if (/[^\S \t]/.test(line)) return 'The line holds a space that is not a plain one; type it again.';
  if (/^\s*(?:```|\/\/)/.test(line)) return 'Remove this line, or start it with "#".';
  if (/[[{].*\$\{/.test(line)) return 'Inside [ ] or { }, put a value with a variable in quotes.';
  return 'Check the indentation, and put quotes around a whole value that starts with a symbol or holds ": ".';
}

function rootOf(text: string, lines: LineCounter): ParsedNode | null {
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' });
  const [document, second] = composer.compose(tokensOf(text, lines), true, text.length);
  const [error] = document?.errors ?? [];
  if (error) {
    const { line } = lines.linePos(error.pos[0]);
    const reason = (error.message.split(/: "/)[0] as string).slice(0, 200);
    refuse(line, `This is not valid YAML: ${reason}. ${adviceOn(text.split('\n')[line - 1] ?? '')}`);
  }
  if (second && !(isScalar(second.contents) && !second.contents.value))
    refuse(lines.linePos(second.range[0]).line, 'A job file holds one YAML document. Remove this "---".');
  return document?.contents ?? null;
}

/** Parses YAML, and so JSON too, with aliases and `<<` resolved. */
export function parseYaml(text: string): Tree {
  const lines = new LineCounter();
  const anchors = new Map<string, { tree: Tree; size: number }>();
  let size = 0;

  function entriesOf(pairs: { key: ParsedNode; value: ParsedNode | null }[], line: number): Map<string, Entry> {
    const own = new Map<string, Entry>();
    for (const pair of pairs) {
      const key = convert(pair.key, line);
      if (key.type !== 'text') return refuse(key.line, 'A key must be plain text.');
      const earlier = own.get(key.text);
      if (earlier) refuse(key.line, `"${key.text}" is also on line ${earlier.line}. Keep one of them.`);
      own.set(key.text, { line: key.line, value: convert(pair.value, key.line) });
    }
    const merged = own.get('<<');
    if (!merged) return own;
    own.delete('<<');
    for (const base of merged.value.type === 'list' ? merged.value.items : [merged.value]) {
      if (base.type !== 'mapping') return refuse(merged.line, '"<<" takes the alias of a mapping, or a list of them.');
      for (const [key, entry] of base.entries) if (!own.has(key)) own.set(key, entry);
    }
    return own;
  }

  function build(node: ParsedNode, line: number): Tree {
    if (node.tag && node.tag !== 'tag:yaml.org,2002:str')
      refuse(line, 'A job file takes no YAML tags. Put quotes around a value that starts with "!".');
    if (isAlias(node)) {
      const anchor =
        anchors.get(node.source) ??
        refuse(line, `No anchor &${node.source} ends before this. Put quotes around a value that starts with "*".`);
      size += anchor.size;
      return anchor.tree;
    }
    if (isScalar(node)) {
      const comment = node.comment ?? undefined;
      return { type: 'text', line, text: String(node.value ?? ''), quoted: node.type !== 'PLAIN', comment };
    }
    if (isMap(node)) return { type: 'mapping', line, entries: entriesOf(node.items, line) };
    return { type: 'list', line, items: node.items.map((item) => convert(item as ParsedNode, line)) };
  }

  function convert(node: ParsedNode | null, outerLine: number): Tree {
    if (node === null) return { type: 'text', line: outerLine, text: '', quoted: false };
    const line = node.range ? lines.linePos(node.range[0]).line : outerLine;
    const before = size;
    size += 1 + (isScalar(node) ? String(node.value).length : 0);
    const tree = build(node, line);
    if (size > MAX_CHARACTERS)
      refuse(line, 'With its aliases written out, a job file can have at most 1 MB. Use "defaults" instead.');
    if (node.anchor) anchors.set(node.anchor, { tree, size: size - before });
    return tree;
  }

  return convert(rootOf(text, lines), 1);
}
