import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Page, ROOT, readPage } from './pages.js';

/** A page's links to files or headings that do not exist. Links to other sites are not followed. */
export function brokenLinks(page: Page): string[] {
  return page.links.filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [file = '', anchor] = decodeURI(link).split('#');
    const path = join(dirname(page.path), file);
    if (!existsSync(join(ROOT, path))) return true;
    return anchor !== undefined && !(file === '' ? page : readPage(path)).anchors.includes(anchor);
  });
}
