import { Database, type OpenOptions } from '@kn/data';
import type { SiteName } from '../sites/catalog.js';
import { addressOf, type Location } from '../sites/site.js';

/**
 * What one fixture holds. The tests expect a scene's samples of every release's fixture, so they never change: a new
 * format gets a new scene.
 */
export interface Scene {
  readonly name: string;
  readonly sites: readonly SiteName[];
  /** No scene's collection starts with the name of another scene's. */
  readonly collections: readonly string[];
  /** It ends with `die`, and its fixture is what that leaves. */
  readonly killed?: boolean;
  /** `release` is the folder of this release's fixtures. */
  write(location: Location, release: string): Promise<unknown>;
}

export function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

export function openAt(location: Location, name: string, options: OpenOptions = {}): Promise<Database> {
  return Database.open(addressOf(location, name), { config: location.config, ...options }) as Promise<Database>;
}
