import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RowSieve } from './copy-out.js';

function message(kind, text) {
  const bytes = Buffer.from(`${kind}....${text}`);
  bytes.writeUInt32BE(bytes.length - 1, 1);
  return bytes;
}

test('rows and other messages come out whole, wherever the stream is cut', () => {
  const messages = fc.array(fc.tuple(fc.constantFrom('d', 'd', 'd', 'N'), fc.string({ maxLength: 300, size: 'max' })));
  const sizes = fc.integer({ min: 1, max: 400 });
  const property = fc.property(
    messages,
    sizes,
    sizes,
    fc.integer({ min: 1, max: 5 }),
    (sent, chunk, batchBytes, batchRows) => {
      const passed = [];
      const sieve = new RowSieve({ batchRows, batchBytes }, false, (bytes) => passed.push(bytes));
      const stream = Buffer.concat(sent.map(([kind, text]) => message(kind, `${text}\n`)));
      for (let at = 0; at < stream.length; at += chunk) sieve.add(stream.subarray(at, at + chunk));
      sieve.cut();
      const batches = sieve.batches.map(({ bytes }) => bytes.toString().split('\n').slice(0, -1));
      expect(batches.flat()).toEqual(sent.filter(([kind]) => kind === 'd').map(([, text]) => text));
      expect(sieve.batches.map(({ count }) => count)).toEqual(batches.map(({ length }) => Math.min(length, batchRows)));
      expect(passed).toEqual(sent.filter(([kind]) => kind === 'N').map(([kind, text]) => message(kind, `${text}\n`)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
