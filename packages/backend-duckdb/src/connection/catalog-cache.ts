/** `definitions` hold until a statement changes the catalog. `counters`, those of sequences, hold until any write. */
export type Lifetime = 'definitions' | 'counters';

/** What has been read of the catalog, so that describing every table reads it once. */
export class CatalogCache {
  readonly #entries: Record<Lifetime, Map<string, Promise<unknown>>> = { definitions: new Map(), counters: new Map() };

  get<T>(lifetime: Lifetime, name: string, read: () => Promise<T>): Promise<T> {
    const entries = this.#entries[lifetime];
    const known = entries.get(name);
    if (known) return known as Promise<T>;
    const reading = read();
    entries.set(name, reading);
    reading.catch(() => entries.delete(name));
    return reading;
  }

  forget(lifetime: Lifetime): void {
    this.#entries.counters.clear();
    this.#entries[lifetime].clear();
  }
}
