import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isRunning, processStart } from './processes.js';

test('a zombie is not running', async () => {
  // The shell becomes a program that never waits for its child.
  const parent = spawn('sh', ['-c', 'sleep 30 & echo $!; exec sleep 30']);
  onTestFinished(() => void parent.kill());
  const pid = Number(String((await once(parent.stdout, 'data'))[0]));
  expect(isRunning(pid)).toBe(true);
  process.kill(parent.pid, 'SIGSTOP');
  onTestFinished(() => void parent.kill('SIGKILL'));
  process.kill(pid, 'SIGKILL');
  await vi.waitFor(() => expect(isRunning(pid)).toBe(false), 5000);
  expect(process.kill(pid, 0)).toBe(true);
});

test('a process that only has the id of another is not taken for it', () => {
  expect(processStart()).toMatch(/^[0-9a-f]{8}$/);
  expect(isRunning(process.pid, processStart())).toBe(true);
  expect(isRunning(process.ppid, processStart())).toBe(false);
});
