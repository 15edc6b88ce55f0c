import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import MarkdownIt from 'markdown-it';

export const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));

export interface Block {
  readonly language: string;
  readonly code: string;
  /** Of its first line of code. */
  readonly line: number;
  /** `<!-- continues -->` stands before it: it is the rest of the page's previous program. */
  readonly continues: boolean;
  /** Its first line is a comment with nothing but this path, under which the page's programs can use it. */
  readonly file?: string;
}

export interface Page {
  /** From the repository's root. */
  readonly path: string;
  readonly blocks: readonly Block[];
  readonly links: readonly string[];
  readonly anchors: readonly string[];
}

const FILE_COMMENT = /^(?:#|\/\/) ((?:[\w-]+\/)*[\w-]+(?:\.\w+)+)\n/;

/** The anchor that GitHub gives a heading. */
function anchorOf(heading: string, earlier: readonly string[]): string {
  const slug = heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
  let anchor = slug;
  for (let copy = 1; earlier.includes(anchor); copy++) anchor = `${slug}-${copy}`;
  return anchor;
}

export function parsePage(path: string, text: string): Page {
  const tokens = new MarkdownIt({ html: true }).parse(text, {});
  const blocks: Block[] = [];
  const links: string[] = [];
  const anchors: string[] = [];
  for (const [index, { type, info, content, map, children }] of tokens.entries()) {
    const before = tokens[index - 1];
    if (type === 'fence') {
      const continues = before?.type === 'html_block' && before.content.trim() === '<!-- continues -->';
      const file = FILE_COMMENT.exec(content)?.[1];
      blocks.push({ language: info.split(' ')[0] ?? '', code: content, line: (map?.[0] ?? 0) + 2, continues, file });
    }
    const parts = children ?? [];
    links.push(...parts.flatMap((part) => part.attrGet('href') ?? part.attrGet('src') ?? []).map(String));
    if (before?.type === 'heading_open') anchors.push(anchorOf(parts.map((part) => part.content).join(''), anchors));
  }
  return { path, blocks, links, anchors };
}

export const readPage = (path: string): Page => parsePage(path, readFileSync(join(ROOT, path), 'utf8'));

/** The README, the manual and the README of each package. */
export function readPages(): Page[] {
  const inside = (folder: string): string[] => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
  const readmes = inside('packages').map((folder) => `${folder}/README.md`);
  return ['README.md', ...inside('docs'), ...readmes]
    .filter((path) => path.endsWith('.md') && existsSync(join(ROOT, path)))
    .map(readPage);
}
