import { ConfigurationError, UnsupportedError } from '@kn/data';
import { moveBy } from '../move/move.js';
import { type MoveOptions, type Settings, settingsOf } from '../move/options.js';
import type { MoveReport } from '../move/report.js';
import { connectPatiently } from '../resume/retry.js';
import { closing, type Endpoint, FOR_READING, openEndpoint, united } from '../source/endpoint.js';
import type { Crew } from './crew.js';
import { unsplittable } from './splitting.js';
import { SpreadExecution } from './spread-execution.js';

const REFUSED: readonly (readonly [keyof MoveOptions, string])[] = [
  [
    'resume',
    'resume: its partitions belong to a snapshot that ends with its coordinator. Run it again without --resume',
  ],
  ['rollback', 'roll back: each worker commits its own rows. Use --mode replace, which is all or nothing'],
  ['cursor', 'keep a cursor: no one process sees all the records. Use --where with --mode upsert'],
];

/** Throws what `spreadMove` would for these options, and opens nothing. */
export function checkSpreadOptions(options: MoveOptions): void {
  const refused = REFUSED.find(([name]) => options[name] !== undefined && options[name] !== false);
  if (refused) throw new ConfigurationError(`A move on a queue cannot ${refused[1]}, or drop --queue.`);
  settingsOf(options);
}

/** Connects so that nothing is created, and comes before any long reading of the source. Gives the collection that the target names. */
async function checkPlaces(from: string, to: string, settings: Settings): Promise<string | undefined> {
  const source = await connectPatiently(settings, () => openEndpoint(from, settings.sourceConfig, FOR_READING));
  await source.close();
  if (!source.driver.partitioning) throw unsplittable(source.driver);
  const access = { readOnly: true, mustExist: false };
  const target = await connectPatiently(settings, () => openEndpoint(to, settings.targetConfig, access));
  return closing(target, async () => {
    if (target.driver.sharing) return target.collection;
    throw new UnsupportedError(
      `Only one process at a time can write ${target.driver.location}, so workers cannot share the move. Drop --queue, or move into a server.`,
    );
  });
}

/** As `move`, but `crew` writes the rows. `partitions` is the most for each collection, and by default follows its size. */
export async function spreadMove(
  from: string,
  to: string,
  options: MoveOptions,
  { crew, partitions }: { crew: Crew; partitions?: number },
): Promise<MoveReport> {
  checkSpreadOptions(options);
  const settings = settingsOf(options);
  const collection = await checkPlaces(from, to, settings);
  async function openSource(): Promise<Endpoint> {
    const source = await openEndpoint(from, settings.sourceConfig, FOR_READING);
    return collection === undefined ? source : united(source);
  }
  return moveBy(from, to, options, (work, source) => new SpreadExecution(work, source, openSource, crew, partitions));
}
