import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { KN } from '../blocks/sandbox.js';
import type { Chunk } from './screen.js';

export const COLUMNS = 92;

/** For the reader, before each command's output and after it. */
const PAUSE_MS = 900;

/** Runs each command on a pseudo-terminal, which `script` provides, and gives what a user would have seen. */
export async function record(commands: readonly string[], cwd: string): Promise<Chunk[]> {
  const chunks: Chunk[] = [];
  let clockMs = 0;
  for (const command of commands) {
    chunks.push({ atMs: clockMs, text: `$ ${command}\r\n` });
    const line = `stty cols ${COLUMNS}; kn() { "$KN_NODE" "$KN_BIN" "$@"; }; ${command}`;
    const args = process.platform === 'darwin' ? ['-q', '/dev/null', 'sh', '-c', line] : ['-qec', line, '/dev/null'];
    const env = { ...process.env, SHELL: '/bin/sh', TERM: 'xterm', KN_NODE: process.execPath, KN_BIN: KN };
    const child = spawn('script', args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
    const zero = performance.now() - clockMs - PAUSE_MS;
    child.stdout
      .setEncoding('utf8')
      .on('data', (text: string) => chunks.push({ atMs: performance.now() - zero, text }));
    const [code] = await once(child, 'close');
    if (code !== 0) throw new Error(`"${command}" exited with ${code}: ${chunks.at(-1)?.text}`);
    clockMs = performance.now() - zero + PAUSE_MS;
  }
  return chunks;
}
