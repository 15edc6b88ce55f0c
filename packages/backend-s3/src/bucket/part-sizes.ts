import { DatabaseOperationError } from '@kn/data';

export const MB: number = 2 ** 20;

const MAX_PARTS = 10_000;
const DEFAULT_BYTES = 8 * MB;

export interface PartOptions {
  /** The size that the user chose. */
  readonly partSizeMb: number | undefined;
  /** AWS takes parts of differing sizes. Other services, such as R2, want all but the last to be equal. */
  readonly onAws: boolean;
  /** The size of the object that is being replaced. */
  readonly replacedBytes: number;
  readonly address: string;
}

/** The size of the part that follows `sent` others, in a stream of unknown length. Throws if there may be no more. */
export function partBytes(sent: number, { partSizeMb, onAws, replacedBytes, address }: PartOptions): number {
  const roomy = Math.max(DEFAULT_BYTES, Math.ceil((2 * replacedBytes) / MAX_PARTS / MB) * MB);
  const equal = partSizeMb === undefined ? roomy : partSizeMb * MB;
  const grows = onAws && partSizeMb === undefined;
  if (sent < MAX_PARTS) return grows ? DEFAULT_BYTES * 2 ** Math.floor(sent / 1000) : equal;
  throw new DatabaseOperationError(
    `${address} would pass the limit of 10,000 parts${grows ? '' : ` of ${equal / MB} MB`}, so it was left as it is. Set S3_PART_SIZE_MB higher, or move fewer rows.`,
  );
}
