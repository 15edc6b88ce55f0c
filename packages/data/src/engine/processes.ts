import { hash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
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

/** Whether a process of this machine exists, whoever owns it. */
export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
