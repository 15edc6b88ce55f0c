import { type Backend, type BackendConfig, Database } from '@kn/data';

/** An address, a backend, an open database, or a config such as `{ backend: 'sqlite', path: 'app.db' }`. */
export type DatabaseTarget = string | Backend | Database | (BackendConfig & { backend: string });

/** Hears of what the bot has opened, and must close. */
export type Own = <T extends { close(): Promise<void> }>(resource: T) => T;

export async function openDatabase(target: DatabaseTarget, own: Own): Promise<Database> {
  if (target instanceof Database) return target;
  const isConfig = typeof target === 'object' && 'backend' in target;
  return own(await (isConfig ? Database.fromConfig(target) : Database.open(target)));
}
