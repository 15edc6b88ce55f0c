// `npm run check [-- NAME…]`
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { packAll, ROOT, readManifest, readPackages } from '@kn/pack';
import { checkReports } from '../api/reports.js';
import { checkImports } from '../imports/check-imports.js';
import type { Problem } from '../problem.js';
import { checkManifests, checkRootDependencies } from '../shape/check-manifests.js';
import { checkTarball } from '../shape/check-tarball.js';

const packages = readPackages();
const root = readManifest(ROOT);

async function checkTarballs(): Promise<Problem[]> {
  const scratch = mkdtempSync(join(tmpdir(), 'kn-check-'));
  try {
    const problems: Problem[] = [];
    for (const path of packAll(scratch).values()) problems.push(...(await checkTarball(path)));
    return problems.map(({ where, message }) => ({ where: basename(where), message }));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

const CHECKS = new Map<string, () => Problem[] | Promise<Problem[]>>([
  [
    'manifests',
    () => [...checkManifests(packages, root), ...checkRootDependencies(packages, { folder: ROOT, manifest: root })],
  ],
  ['imports', () => checkImports([...packages, ...readPackages(join(ROOT, 'tools'))], root)],
  ['api', () => checkReports(packages)],
  ['tarballs', checkTarballs],
]);

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !CHECKS.has(name));
if (unknown !== undefined) {
  console.error(`There is no check "${unknown}". The checks are: ${[...CHECKS.keys()].join(', ')}.`);
  process.exit(2);
}
for (const [name, check] of CHECKS) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  const problems = await check();
  console.log(`${name}: ${problems.length === 0 ? 'ok' : `${problems.length} to fix`}`);
  for (const { where, message } of problems) console.log(`  ${where.replace(ROOT, '')}: ${message}`);
  if (problems.length > 0) process.exitCode = 1;
}
