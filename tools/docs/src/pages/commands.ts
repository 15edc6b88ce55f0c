import type { Page } from './pages.js';

/** The lines of a page's shell blocks that run kn, with the README's `npm start --` spelled `kn`. */
export function commandsOf(page: Page): string[] {
  return page.blocks
    .filter(({ language }) => language === 'sh')
    .flatMap(({ code }) => code.replaceAll('\\\n', ' ').split('\n'))
    .map((line) => line.replace(/^npm start(?: -s)? -- /, 'kn '))
    .filter((line) => /^(?:\w+=\S+ )*kn /.test(line));
}
