import { readFileSync, statSync } from 'node:fs';
import { suggestFile } from '@kn/data/internal';
import { JobError } from './problems.js';

const MAX_BYTES = 256 * 1024;

function bytesOf(path: string): Buffer {
  let message: string;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= MAX_BYTES) return readFileSync(path);
    message = stats.isFile()
      ? `A job file can have at most ${MAX_BYTES / 1024} KB. Split it in two.`
      : 'This is no regular file. Name a YAML or JSON file.';
  } catch (error) {
    const { code, message: reason } = error as NodeJS.ErrnoException;
    message =
      code === 'ENOENT'
        ? `There is no such file. Check the path.${suggestFile(path)}`
        : `It cannot be read: ${reason}.`;
  }
  throw new JobError({ message });
}

/** As YAML prescribes: by the byte-order mark, or else by the zero byte of a first character that is ASCII. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

/** The text of a job file, with no byte-order mark and with line feeds for its line ends. */
export function readJobText(path: string): string {
  const bytes = bytesOf(path);
  const decode = (fatal: boolean): string =>
    new TextDecoder(encodingOf(bytes), { fatal }).decode(bytes).replace(/\r\n?/g, '\n');
  let text: string;
  try {
    text = decode(true);
  } catch {
    const line = decode(false).split('\ufffd')[0]?.split('\n').length;
    throw new JobError({ line, message: 'This is not UTF-8 text. Save the file as UTF-8.' });
  }
  if (text.includes('\0')) throw new JobError({ message: 'This is not UTF-8 text. Save the file as UTF-8.' });
  return text;
}
