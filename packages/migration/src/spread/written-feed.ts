import type { Partitioning } from '@kn/data/driver';
import type { Settings } from '../move/options.js';
import type { Feed } from '../shape/feed.js';
import type { Endpoint } from '../source/endpoint.js';
import type { Piece } from '../source/pieces.js';
import { BULK_SCAN } from '../source/scan.js';
import type { SplitLeg } from './crew.js';
import { legOf, partRunId } from './part-leg.js';

export interface WrittenParts {
  readonly split: SplitLeg;
  /** The number, in the whole run, of its first partition. */
  readonly firstPart: number;
  /** For each partition, how many of its rows may have reached the target. */
  readonly rows: readonly number[];
}

/** The rows that workers wrote: the start of each partition, read and shaped once more as they did it. */
export function writtenFeed(
  whole: Feed,
  { split: { plan, partitions }, firstPart, rows }: WrittenParts,
  openSource: () => Promise<Endpoint>,
  settings: Settings,
  runId: string,
): Feed {
  const shapers = new WeakMap<Piece, () => ReturnType<Feed['shape']>>();
  const scan = { ...BULK_SCAN, reject: () => undefined };

  async function* startOf(feed: Feed, limit: number): AsyncGenerator<Piece> {
    let next = 0;
    for await (const read of feed.pieces()) {
      const first = next;
      const piece = first + read.count > limit ? read.slice(0, limit - first) : read;
      next += piece.count;
      shapers.set(piece, () => feed.shape(piece, first));
      yield piece;
      if (next === limit) return;
    }
  }

  async function* pieces(): AsyncGenerator<Piece> {
    const source = await openSource();
    try {
      for (const [at, partition] of partitions.entries()) {
        if (!rows[at]) continue;
        const reader = await (source.driver.partitioning as Partitioning).open(plan.source, partition);
        try {
          const { feed } = await legOf(plan, reader, settings, partRunId(runId, firstPart + at), scan);
          yield* startOf(feed, rows[at]);
        } finally {
          await reader.close?.();
        }
      }
    } finally {
      await source.close();
    }
  }

  return { ...whole, pieces, shape: (piece, first) => shapers.get(piece)?.() ?? whole.shape(piece, first) };
}
