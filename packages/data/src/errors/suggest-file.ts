import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { suggest } from './suggest.js';

/** For a path that does not exist: a space and a sentence that names the nearest file of its kind, or nothing. */
export function suggestFile(path: string): string {
  try {
    if (existsSync(path)) return '';
    const [name, ending] = [basename(path), extname(path)];
    const stem = basename(name, ending);
    const siblings = readdirSync(dirname(path));
    // By whole names, every short name would be near every other with the same ending.
    const isNear = (other: string): boolean =>
      extname(other) === ending
        ? suggest(stem, [basename(other, ending)]).endsWith('?')
        : basename(other, extname(other)) === stem;
    const advice = suggest(name, siblings.filter(isNear));
    return advice.endsWith('?') ? ` ${advice}` : '';
  } catch {
    return '';
  }
}
