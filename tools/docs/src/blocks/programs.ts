import type { Block, Page } from '../pages/pages.js';

/** A TypeScript block, with those that continue it. */
export interface Program {
  /** `page:line`. */
  readonly title: string;
  readonly page: Page;
  /** Where it is compiled: in a folder named for its page, beside that page's other programs. */
  readonly file: string;
  /** Each line has the number that it has in the page. */
  readonly source: string;
}

export const isTypeScript = ({ language }: Block): boolean => language === 'ts' || language === 'typescript';

export function programsOf(page: Page): Program[] {
  const programs: Program[] = [];
  for (const { code, line, continues, file } of page.blocks.filter(isTypeScript)) {
    const earlier = continues ? programs.pop() : undefined;
    if (continues && !earlier) throw new Error(`${page.path}:${line} continues a program, but none comes before it.`);
    const start = earlier?.source ?? '';
    programs.push({
      title: `${page.path}:${line}`,
      page,
      file: `${page.path}/${file ?? `line-${line}.ts`}`,
      ...earlier,
      source: start + '\n'.repeat(line - start.split('\n').length) + code,
    });
  }
  return programs;
}

export const needsPaidApi = (source: string): boolean =>
  /provider: '(?:openai|anthropic)'|new (?:OpenAI|Anthropic)Provider\(/.test(source);
