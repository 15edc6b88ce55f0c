import { ConfigurationError } from '@kn/data';
import { checkFormatOptions, checkOptionsApply, type FormatOptions, kindOfFile } from '@kn/formats';

export interface FileConfig extends FormatOptions {
  /** A file, a folder (ending in `/` unless it exists), a glob, or `-` for standard input or output. */
  path: string;
  /** A file of a folder or a sheet of a workbook. For anything else, it names the one collection. */
  collection?: string;
  /** Each write keeps the contents before it as `PATH.bak`. */
  backup?: boolean;
  /** How long to wait for one other writer. Defaults to 30 seconds. */
  lockTimeoutMs?: number;
}

/** For a place that is no file that kn could lock or keep a backup of. */
export function refuseWriteOptions({ backup, lockTimeoutMs }: FileConfig, place: string): void {
  if (!backup && lockTimeoutMs === undefined) return;
  const option = backup ? 'backup' : 'lockTimeoutMs';
  throw new ConfigurationError(`The option "${option}" has no effect on ${place}. Leave it out.`);
}

export function checkConfig(config: FileConfig): void {
  const own = { path: 'string', collection: 'string', backup: 'boolean', lockTimeoutMs: 'count' } as const;
  checkFormatOptions(config, own, 'The file backend');
  if (!config.path || config.path.includes('\0')) {
    throw new ConfigurationError("The file backend needs a path, such as file({ path: 'records.json' }).");
  }
  const format = kindOfFile(config.path, config)?.format;
  if (format) checkOptionsApply(config, format, config.path);
  if (config.path === '-') refuseWriteOptions(config, 'standard input or output');
}
