import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { serverUrl } from '@kn/test-servers';
import { SCENES } from './scenes/catalog.js';
import { SCRIPTS } from './scenes/evolution.js';
import type { Scene } from './scenes/scene.js';
import { SITES, type SiteName } from './sites/catalog.js';
import { writeFolder } from './sites/folder.js';
import { scratchFolder } from './sites/site.js';

/** Holds a folder for each release, with `SCENE/SITE/` inside. */
export const FIXTURES: string = fileURLToPath(new URL('../fixtures/', import.meta.url));

const PLAY = fileURLToPath(new URL('../dist/play.js', import.meta.url));

async function freeze(scene: Scene, name: SiteName, release: string): Promise<void> {
  const kind = SITES[name];
  if (kind.server && !serverUrl(kind.server)) throw new Error(`The ${kind.server} server is not running.`);
  await using site = await kind.open(scene.collections);
  const location = JSON.stringify({ pattern: site.pattern, config: site.config });
  const [code, signal] = await once(
    spawn(process.execPath, [PLAY, scene.name, location, release], { stdio: 'inherit' }),
    'exit',
  );
  if (scene.killed ? signal !== 'SIGKILL' : code !== 0)
    throw new Error(`${scene.name} did not end as planned on ${name}.`);
  writeFolder(join(release, scene.name, name), await site.dump());
}

/** Writes a release's fixtures with the code as it is now: all of them, or none. Those of other releases stay. */
export async function writeRelease(version: string, onWritten: (fixture: string) => void): Promise<string> {
  if (!/^\d+\.\d+\.\d+$/.test(version)) throw new Error('Name the release, such as 1.2.0.');
  const folder = join(FIXTURES, version);
  if (existsSync(folder)) throw new Error(`${version} has its fixtures, which never change. Name a new release.`);
  const draft = scratchFolder();
  try {
    writeFolder(draft.path, SCRIPTS);
    for (const scene of SCENES) {
      for (const site of scene.sites) {
        await freeze(scene, site, draft.path);
        onWritten(`${scene.name}/${site}`);
      }
    }
    cpSync(draft.path, folder, { recursive: true });
    return folder;
  } finally {
    await draft.remove();
  }
}
