const WORD = 2 ** 32;

/** Stores an integer that fits in `size` bytes. A `bigint` is never one that a `number` could hold. */
export function setInteger(view: DataView, at: number, size: number, value: number | bigint): void {
  if (typeof value === 'bigint') {
    view.setBigInt64(at, value, true);
    if (size === 16) view.setBigInt64(at + 8, value >> 64n, true);
  } else if (size >= 8) {
    view.setInt32(at, value, true);
    view.setInt32(at + 4, Math.floor(value / WORD), true);
    if (size === 8) return;
    view.setInt32(at + 8, value < 0 ? -1 : 0, true);
    view.setInt32(at + 12, value < 0 ? -1 : 0, true);
  } else if (size === 4) view.setInt32(at, value, true);
  else if (size === 2) view.setInt16(at, value, true);
  else view.setInt8(at, value);
}
