import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { serverUrl } from '@kn/test-servers';
import { expect, test } from 'vitest';
import yauzl from 'yauzl';
import yazl from 'yazl';
import { FIXTURES } from './release.js';
import type { Scene } from './scenes/scene.js';
import { SITES, type SiteName } from './sites/catalog.js';
import { readFolder } from './sites/folder.js';
import type { Dump, Site } from './sites/site.js';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

export const RELEASES = readdirSync(FIXTURES)
  .filter((name) => /^\d/.test(name))
  .sort(new Intl.Collator('en', { numeric: true }).compare);

type Check = (site: Site, about: { name: SiteName; release: string }) => Promise<void>;

function testOn(title: string, scene: Scene, name: SiteName, version: string, check: Check, edit = (dump) => dump) {
  const kind = SITES[name];
  const release = join(FIXTURES, version);
  test.skipIf(kind.server && !serverUrl(kind.server))(`${version} ${scene.name}/${name}: ${title}`, async () => {
    await using site = await kind.open(scene.collections);
    await site.load(await edit(readFolder(join(release, scene.name, name))));
    await check(site, { name, release });
  });
}

/** A test for each release's fixture of a scene, on each of its sites. */
export function testFrozen(scene: Scene, title: string, check: Check) {
  for (const version of RELEASES) {
    for (const name of scene.sites) {
      if (existsSync(join(FIXTURES, version, scene.name, name))) testOn(title, scene, name, version, check);
    }
  }
}

/** Matches a version's one digit, and nothing else. */
export type Mark = RegExp;

/** Versions become 9, which keeps the offsets in a Parquet file. */
const raised = (bytes: Buffer, mark: Mark) =>
  Buffer.from(bytes.toString('latin1').replace(new RegExp(mark, 'g'), '9'), 'latin1');

async function raisedInZip(bytes: Buffer, mark: Mark) {
  const [from, to] = [await promisify(yauzl.fromBuffer)(bytes, {}), new yazl.ZipFile()];
  const entries = [];
  await new Promise((resolve) => from.on('entry', (entry) => entries.push(entry)).on('end', resolve));
  for (const entry of entries) {
    to.addBuffer(raised(await buffer(await promisify(from.openReadStream).call(from, entry)), mark), entry.fileName);
  }
  to.end();
  return buffer(to.outputStream);
}

/** The latest fixture as a later release might have written it. `check` must leave every byte as it is. */
export function testNewer(scene: Scene, sites: readonly SiteName[], what: string, mark: Mark, check: Check) {
  async function edit(dump: Dump) {
    const entries = Object.entries(dump).map(async ([path, bytes]) => [
      path,
      path.endsWith('.xlsx') ? await raisedInZip(bytes, mark) : raised(bytes, mark),
    ]);
    return Object.fromEntries(await Promise.all(entries));
  }
  const shown = async (site: Site) =>
    Object.entries(await site.dump()).map(([path, bytes]) => [path, bytes.toString('latin1')]);
  const unchanging: Check = async (site, about) => {
    const before = await shown(site);
    await check(site, about);
    expect(await shown(site)).toEqual(before);
  };
  for (const name of sites)
    testOn(`a newer ${what} is refused, and left as it is`, scene, name, RELEASES.at(-1), unchanging, edit);
}

/** Makes each attempt in turn, and expects the same named error of all. */
export async function expectRefused(attempts: Record<string, () => unknown>) {
  const outcomes = {};
  for (const [name, attempt] of Object.entries(attempts)) {
    outcomes[name] = await (async () => attempt())().then(
      () => 'it went ahead',
      (error) => (/format version 9.*Upgrade kn/.test(error.message) ? error.code : error.message),
    );
  }
  expect(outcomes).toEqual(Object.fromEntries(Object.keys(attempts).map((name) => [name, 'NEWER_FORMAT'])));
}

export const MOVE_VARIANTS = {
  create: { mode: 'create' },
  append: { mode: 'append' },
  upsert: { mode: 'upsert', key: 'id' },
  skip: { mode: 'skip', key: 'id' },
  replace: { mode: 'replace', onError: 'skip' },
  resume: { mode: 'replace', resume: true },
  restart: { mode: 'replace', restart: true },
};

export const eachMove = (run: (options: object) => unknown) =>
  Object.fromEntries(Object.entries(MOVE_VARIANTS).map(([name, options]) => [name, () => run(options)]));
