/** A shorter value is hidden only where it stands alone, or no message would be left readable. */
const SHORT = 4;

/** The values of these are kn's own words, which scripts compare. */
const FIXED_WORDS: readonly string[] = ['code', 'kind', 'status'];

function passwordsIn(value: string): string[] {
  const found = [/:\/\/[^:/]*:(.+)@/s, /[?&]\w*(?:password|key|secret|token)=([^&#]+)/i].flatMap(
    (pattern) => pattern.exec(value)?.[1] ?? [],
  );
  try {
    return [...found, ...found.map(decodeURIComponent)];
  } catch {
    return found;
  }
}

/** As a URL, JSON, a filter and a stack trace spell it. */
const spellingsOf = (text: string): string[] => [
  text,
  text.trim(),
  encodeURIComponent(text.toWellFormed()),
  JSON.stringify(text).slice(1, -1),
  text.replaceAll("'", "''"),
  text.replace(/['\\]/g, '\\$&'),
  ...text.split('\n').filter((line) => line.length >= SHORT),
];

/** Keeps what a job's variables hold out of all that is printed, by showing their names instead. */
export class Secrets {
  readonly #names = new Map<string, string>();
  #pattern: RegExp | undefined;

  add(name: string, value: string): void {
    for (const spelling of [value, ...passwordsIn(value)].flatMap(spellingsOf))
      if (spelling !== '') this.#names.set(spelling, name);
    this.#pattern = undefined;
  }

  readonly hide = (text: string): string => {
    if (this.#names.size === 0) return text;
    this.#pattern ??= new RegExp(
      [...this.#names.keys()]
        .sort((a, b) => b.length - a.length)
        .map((secret) => {
          const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
          return secret.length < SHORT ? `(?<![A-Za-z\\d])${literal}(?![A-Za-z\\d])` : literal;
        })
        .join('|'),
      'g',
    );
    return text.replace(this.#pattern, (secret) => `\${${this.#names.get(secret)}}`);
  };

  /** A copy of a report with every text hidden. Numbers stay numbers. */
  hideIn<T>(value: T): T {
    if (typeof value === 'string') return this.hide(value) as T;
    if (Array.isArray(value)) return value.map((item) => this.hideIn(item)) as T;
    if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
    const isFixed = (key: string, item: unknown): boolean =>
      FIXED_WORDS.includes(key) && typeof item === 'string' && !this.#names.has(item);
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, isFixed(key, item) ? item : this.hideIn(item)]),
    ) as T;
  }
}
