import type { BackendConfig } from '@kn/data';
import type { FileFlags } from './files.js';

/** The config of each address that a command only reads. The code for it is loaded late, since help needs none of it. */
export async function sourceConfigs(addresses: readonly string[], flags: FileFlags): Promise<BackendConfig[]> {
  const { fileConfigs, reading } = await import('./file-configs.js');
  return fileConfigs(addresses.map(reading), flags);
}
