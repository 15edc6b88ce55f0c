import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { machineId } from '@kn/data/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFile } from './scratch.js';

test("a dead process's files are removed, and those of living ones and other machines stay", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'scratch-test-'));
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  const dead = spawnSync(process.execPath, ['-e', '0']).pid;
  const kept = [`kn-spool-${machineId()}-${process.ppid}-a`, `kn-spool-elsewhere-${dead}-a`, 'other'].sort();
  for (const name of [...kept, `kn-spool-${machineId()}-${dead}-a`]) writeFileSync(join(folder, name), '');
  await scratchFile().release();
  expect(readdirSync(folder).sort()).toEqual(kept);
});
