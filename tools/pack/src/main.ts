// `main.js tarballs` is `npm run pack`. `main.js command` writes what an install from git ships.
import { join } from 'node:path';
import { layCommand, packAll } from './tarballs.js';
import { ROOT } from './workspace.js';

try {
  if (process.argv[2] === 'command') layCommand(join(ROOT, 'dist/command'));
  else for (const path of packAll(join(ROOT, 'dist')).values()) console.log(path);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
