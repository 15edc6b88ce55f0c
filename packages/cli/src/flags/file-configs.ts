import { readdirSync, statSync } from 'node:fs';
import { type BackendConfig, ConfigurationError } from '@kn/data';
import { parseAddress } from '@kn/data/internal';
import { type FormatName, type FormatOption, isDefault, kindOfFile, OPTION_USES } from '@kn/formats';
import { FILE_FLAGS, type FileFlags } from './files.js';
import { spelled } from './flag.js';

// Hands each flag about files to the side on which it has an effect, and refuses one that has none.

/** A store or a stream that a command reads or writes. */
export interface Side {
  readonly address: string;
  readonly reads: boolean;
  readonly writes: boolean;
}

export const reading = (address: string): Side => ({ address, reads: true, writes: false });

export const writing = (address: string): Side => ({ address, reads: false, writes: true });

interface Place extends Side {
  readonly location: string;
  /** `named` files have their format in their ending. `other` is no file at all. */
  readonly kind: 'other' | 'named' | 'folder' | 'unnamed';
  readonly config: Record<string, unknown>;
}

/** They hold for a file that is written even if the source takes them too. */
const BOTH_WAYS: readonly string[] = ['rawCells', 'maxRecordBytes', 'maxDepth', 'maxFields'];

const NEGATED: readonly string[] = ['header', 'infer'];

function placeOf(side: Side): Place {
  const { backend, location } = parseAddress(side.address);
  const place = { ...side, location, config: {} };
  if (backend === 's3') return { ...place, kind: kindOfFile(location.replace(/\?.*/, '')) ? 'named' : 'other' };
  if (backend !== 'file') return { ...place, kind: 'other' };
  if (/[/\\]$/.test(location) || statSync(location, { throwIfNoEntry: false })?.isDirectory())
    return { ...place, kind: 'folder' };
  return { ...place, kind: kindOfFile(location) ? 'named' : 'unnamed' };
}

const formatNamed = (format: unknown): FormatName | undefined => kindOfFile(`.${format}`)?.format;

const endingOf = ({ location }: Place): FormatName | undefined =>
  kindOfFile(location.replace(/^(s3:[^?]*)\?.*/i, '$1'))?.format;

/** The formats that its files may have. Undefined if only their bytes can tell. */
function formatsOf(place: Place): readonly (FormatName | undefined)[] | undefined {
  const { kind, config, location, reads } = place;
  if (kind === 'other') return [];
  if (config.format !== undefined) return [formatNamed(config.format)];
  if (kind === 'named') return [endingOf(place)];
  if (reads) return undefined;
  if (kind === 'unnamed') return location === '-' ? ['jsonl'] : undefined;
  const files = statSync(location, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(location) : [];
  return ['jsonl', ...files.map((file) => kindOfFile(file)?.format)];
}

function takes(place: Place, option: FormatOption): boolean {
  const { read, write } = OPTION_USES[option];
  const useful = [...(place.reads ? read : []), ...(place.writes ? write : [])];
  return formatsOf(place)?.some((format) => format && useful.includes(format)) ?? useful.length > 0;
}

/** Returns whether the flag is used, or at least agrees with a file's ending. */
function giveFormat(places: readonly Place[], format: string): boolean {
  const open = places.filter(({ config }) => config.format === undefined);
  const agrees = places.some((place) => place.kind === 'named' && formatsOf(place)?.[0] === formatNamed(format));
  let takers = open.filter(({ kind, writes }) => kind === 'unnamed' || (kind === 'folder' && writes));
  // It narrows a folder that is read only where it can mean nothing else.
  if (takers.length === 0 && !agrees) takers = open.filter(({ kind }) => kind === 'folder');
  for (const { config } of takers) config.format = format;
  return agrees || takers.length > 0;
}

function giveOption(places: readonly Place[], option: FormatOption, value: unknown): boolean {
  const able = places.filter((place) => takes(place, option));
  const sources = able.filter(({ reads }) => reads);
  for (const { config } of sources.length > 0 && !BOTH_WAYS.includes(option) ? sources : able) config[option] = value;
  return able.length > 0;
}

/** A flag that was given, and has no effect. */
export interface UnusedFlag {
  /** In camelCase. */
  readonly name: string;
  readonly message: string;
}

function unusedFlag(name: string, purpose: string): UnusedFlag {
  const flag = `--${NEGATED.includes(name) ? 'no-' : ''}${spelled(name)}`;
  return { name, message: `${flag} has no effect here: ${purpose}. Leave it out.` };
}

function purposeOf(option: FormatOption): string {
  const { read, write } = OPTION_USES[option];
  const verb = write.length === 0 ? 'reading' : read.length === 0 ? 'writing' : 'reading or writing';
  return `it is for ${verb} ${[...new Set([...read, ...write])].join(', ')} files`;
}

/** Each side's config, and the flags that none of them can use. */
export function assignFileFlags(
  sides: readonly Side[],
  flags: FileFlags,
): { configs: BackendConfig[]; unused: UnusedFlag[] } {
  const places = sides.map(placeOf);
  const unused: UnusedFlag[] = [];
  if (flags.inputFormat !== undefined) {
    const sources = places.filter(({ reads, kind }) => reads && kind !== 'other');
    for (const { config } of sources) config.format = flags.inputFormat;
    if (sources.length === 0) unused.push(unusedFlag('inputFormat', 'it is for a source that is a file'));
  }
  if (flags.format !== undefined && !giveFormat(places, flags.format)) {
    const purpose = 'it is for standard input or output, a local folder, or a file whose ending names no format';
    unused.push(unusedFlag('format', purpose));
  }
  for (const [name, value] of Object.entries(flags)) {
    if (name !== 'pretty' && (!Object.hasOwn(FILE_FLAGS, name) || name === 'inputFormat')) continue;
    const option = (name === 'null' ? 'nullValues' : name) as FormatOption;
    if (!isDefault(option, value) && !giveOption(places, option, value))
      unused.push(unusedFlag(name, purposeOf(option)));
  }
  return { configs: places.map(({ config }) => config), unused };
}

/** Each side's config. Throws for a flag that none of them can use. */
export function fileConfigs(sides: readonly Side[], flags: FileFlags): BackendConfig[] {
  const { configs, unused } = assignFileFlags(sides, flags);
  if (unused[0]) throw new ConfigurationError(unused[0].message);
  return configs;
}
