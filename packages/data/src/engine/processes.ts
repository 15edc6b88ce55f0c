import { spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

/** Containers may share a host name while their process ids mean nothing to each other. */
export function pidNamespace(): string | undefined {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return undefined;
  }
}

/** Twelve hexadecimal digits that are equal for processes which can see each other's ids. */
export function machineId(): string {
  return hash('sha256', hostname() + (pidNamespace() ?? '')).slice(0, 12);
}

interface ProcessStatus {
  /** It has ended, and only waits for its parent to notice. */
  readonly zombie: boolean;
  /** Differs between two processes that have had the same id. */
  readonly start: string;
}

function statusInProc(pid: number): ProcessStatus | undefined {
  try {
    // In a container that kept its host's /proc, the ids there are another namespace's.
    if (readlinkSync('/proc/self') !== String(process.pid)) return undefined;
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The command's name comes second, in parentheses, and may hold any character.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
    return { zombie: fields[0] === 'Z' || fields[0] === 'X', start: `${boot}${fields[19]}` };
  } catch {
    return undefined;
  }
}

function statusByPs(pid: number): ProcessStatus | undefined {
  const options = { encoding: 'utf8', env: { LC_ALL: 'C', TZ: 'UTC' }, timeout: 5000 } as const;
  const { stdout } = spawnSync('/bin/ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], options);
  const [, state, start] = /^\s*(\S+)\s+(\S.*\S)/.exec(stdout ?? '') ?? [];
  return state && start ? { zombie: state.startsWith('Z'), start } : undefined;
}

/** Undefined where the system does not tell. */
function statusOf(pid: number): ProcessStatus | undefined {
  const status = process.platform === 'linux' ? statusInProc(pid) : statusByPs(pid);
  return status && { ...status, start: hash('sha256', status.start).slice(0, 8) };
}

let own: { start: string | undefined } | undefined;

/** Eight hexadecimal digits that tell this process from a later one with its id. Keep them beside the id. */
export function processStart(): string | undefined {
  own ??= { start: statusOf(process.pid)?.start };
  return own.start;
}

/**
 * Whether a process of this machine is alive, whoever owns it. `start` is what `processStart` gave in that process;
 * without it, another that has got its id passes for it.
 */
export function isRunning(pid: number, start?: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return false;
  }
  const status = statusOf(pid);
  return !status || (!status.zombie && (start === undefined || start === status.start));
}
