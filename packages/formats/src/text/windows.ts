const FEED = Buffer.from('\n');

/** Just past the last line break. A final carriage return may be half of one. */
function endOfLines(bytes: Buffer): number {
  const feed = bytes.lastIndexOf(10);
  return feed + bytes.subarray(feed + 1, -1).lastIndexOf(13) + 2;
}

/**
 * Shows bytes to `take` about `size` at a time, always up to a line break, and yields what it makes of them.
 * What it does not use comes again. It gives undefined if it needs more, and then waits until that has doubled.
 */
export async function* takeLines<T extends { readonly used: number }>(
  chunks: AsyncIterable<Buffer>,
  size: number,
  take: (lines: Buffer) => T | undefined,
): AsyncGenerator<T> {
  let pending: Buffer[] = [];
  let [length, wanted] = [0, size];
  function* drain(last: boolean): Generator<T> {
    const bytes = pending.length === 1 ? (pending[0] as Buffer) : Buffer.concat(pending);
    const end = last ? bytes.length : endOfLines(bytes);
    let start = 0;
    while (start < end && (last || start === 0 || end - start >= size)) {
      const taken = take(bytes.subarray(start, end));
      if (!taken) break;
      start += taken.used;
      yield taken;
    }
    pending = [bytes.subarray(start)];
    length = bytes.length - start;
    wanted = Math.max(size, 2 * length);
  }
  let final = 10;
  for await (const chunk of chunks) {
    pending.push(chunk);
    length += chunk.length;
    final = chunk.at(-1) ?? final;
    if (length >= wanted) yield* drain(false);
  }
  if (final !== 10) pending.push(FEED);
  yield* drain(true);
}

/** A file may have few line breaks, or none, and must not be gathered whole in the search for one. */
export const LONGEST_LINE = 2 ** 22;

/**
 * Shows all the bytes to `take` as `takeLines` does. It gives how many it used, or undefined to give up.
 * False if it gave up, left some at the end, or made no headway for `longest` bytes.
 */
export async function takeAllLines(
  chunks: AsyncIterable<Buffer>,
  take: (lines: Buffer) => number | undefined,
  longest: number = LONGEST_LINE,
): Promise<boolean> {
  let [sure, unused] = [true, 0];
  async function* bounded(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      sure &&= unused <= longest;
      if (!sure) return;
      unused += chunk.length;
      yield chunk;
    }
  }
  const step = (lines: Buffer): { used: number } | undefined => {
    const used = sure ? take(lines) : undefined;
    sure = used !== undefined;
    unused -= used ?? 0;
    return used ? { used } : undefined;
  };
  for await (const _ of takeLines(bounded(), 2 ** 16, step));
  return sure && unused <= 0;
}
