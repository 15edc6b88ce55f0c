import type { ByteSink } from '../bytes/bytes.js';
import { type Charset, type Encoder, encoderFor, encodingNamed } from './encodings.js';

/** The charset of a new file. UTF-16 gets the mark that its readers expect. */
export function newCharset(label: string | undefined): Charset {
  const encoding = label === undefined ? 'utf-8' : encodingNamed(label);
  return { encoding, marked: encoding.startsWith('utf-16') || label?.toLowerCase() === 'utf-8-sig' };
}

export class TextSink {
  readonly encoding: string;
  readonly #sink: ByteSink;
  readonly #encoder: Encoder;
  #mark: string;

  constructor(sink: ByteSink, { encoding, marked }: Charset) {
    this.encoding = encoding;
    this.#sink = sink;
    this.#encoder = encoderFor(encoding);
    this.#mark = marked ? '\ufeff' : '';
  }

  holds(text: string): boolean {
    return this.#encoder.holds(text);
  }

  async write(text: string): Promise<void> {
    if (text === '') return;
    const bytes = this.#encoder.encode(this.#mark + text);
    this.#mark = '';
    await this.#sink.write(bytes);
  }

  /** Takes text that is already in the file's encoding. */
  async writeBytes(bytes: Uint8Array): Promise<void> {
    if (this.#mark) await this.#sink.write(this.#encoder.encode(this.#mark));
    this.#mark = '';
    await this.#sink.write(bytes);
  }
}
