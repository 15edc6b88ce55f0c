import { type Embedder, EmbeddingError } from '@kn/rag';

/** A vector of length 1, or all zeros, as little-endian 32-bit floats. */
export type Vector = Uint8Array;

function pack(numbers: readonly number[]): Vector {
  const length = Math.sqrt(numbers.reduce((sum, value) => sum + value * value, 0)) || 1;
  const bytes = Buffer.alloc(numbers.length * 4);
  for (const [at, value] of numbers.entries()) bytes.writeFloatLE(value / length, at * 4);
  return bytes;
}

export async function embedAll(embedder: Embedder, texts: readonly string[], signal?: AbortSignal): Promise<Vector[]> {
  if (texts.length === 0) return [];
  const given: unknown = await embedder.embed(texts, { signal });
  const lists = Array.isArray(given) ? given.map((vector) => Array.from<number>(vector ?? [])) : [];
  if (lists.length === texts.length && lists.every((list) => list.length > 0 && list.every(Number.isFinite))) {
    return lists.map(pack);
  }
  throw new EmbeddingError('The embedder must give one vector of finite numbers for each text, and did not.');
}

/** Rounded to what 32-bit floats can tell, so that equal vectors give exactly 1. */
export function cosine(a: Vector, b: Vector): number {
  const [left, right] = [a, b].map((one) => new DataView(one.buffer, one.byteOffset, one.length)) as [
    DataView,
    DataView,
  ];
  let sum = 0;
  for (let at = 0; at < a.length; at += 4) sum += left.getFloat32(at, true) * right.getFloat32(at, true);
  return Number(sum.toFixed(6));
}
