import type { Duplex } from 'node:stream';
import type pg from 'pg';

interface CopyConnection {
  readonly stream: Duplex;
  query(text: string): void;
  endCopyFrom(): void;
}

const COPY_DATA = 100;

/** The server buffers a message whole before it reads a row of it, and a small buffer stays in the processor's cache. */
const MESSAGE_BYTES = 2 ** 16;

const ignore = (): void => undefined;

function send(wire: CopyConnection, text: string, data: readonly Uint8Array[]): void {
  const { stream } = wire;
  if (!stream.writable) return;
  stream.cork();
  wire.query(text);
  for (const bytes of data) {
    for (let start = 0; start < bytes.length; start += MESSAGE_BYTES) {
      const part = bytes.subarray(start, start + MESSAGE_BYTES);
      const head = Buffer.alloc(5, COPY_DATA);
      head.writeUInt32BE(part.length + 4, 1);
      stream.write(head);
      stream.write(part);
    }
  }
  wire.endCopyFrom();
  stream.uncork();
}

/**
 * Runs statements of which one is `COPY … FROM STDIN`, and returns their command tags. The data follows the text at
 * once, so a batch costs one round trip. After an error the protocol has the server discard the data.
 * With `ahead`, they are sent without waiting for the client's one running query, which must have been sent itself.
 */
export function copyIn(
  client: pg.ClientBase,
  text: string,
  data: readonly Uint8Array[],
  ahead = false,
): Promise<string[]> {
  return new Promise((resolve, reject) => {
    const tags: string[] = [];
    const submit = (connection: unknown): void => send(connection as CopyConnection, text, data);
    if (ahead) submit((client as unknown as { connection: unknown }).connection);
    client.query({
      submit: ahead ? ignore : submit,
      handleCopyInResponse: ignore,
      handleRowDescription: ignore,
      handleDataRow: ignore,
      handleCommandComplete: (message: { text: string }) => tags.push(message.text),
      handleReadyForQuery: () => resolve(tags),
      handleError: reject,
    } as pg.Submittable);
  });
}
