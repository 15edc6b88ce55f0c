import type { Loss, Notes } from '@kn/data/driver';

/** Something that the source has and the target did not get or, if `dropped`, that the target had and lost. */
export interface NotCarried {
  /** Absent for what belongs to the whole store. */
  readonly collection?: string;
  /** A singular noun, such as `trigger`. */
  readonly kind: string;
  readonly what: string;
  /** It decides which rows may be stored or seen. */
  readonly rule: boolean;
  readonly dropped: boolean;
}

const UNSORTED: Loss = { kind: 'other feature' };

/** Collects what drivers have to say, once each. */
export class Notebook implements Notes {
  readonly #warnings = new Set<string>();
  readonly #losses = new Map<string | undefined, Map<string, NotCarried>>();
  readonly #onWarning: ((warning: string) => void) | undefined;
  readonly #onNotCarried: ((entry: NotCarried) => void) | undefined;

  /** With `onNotCarried`, `onWarning` hears only of the losses that cannot wait for a summary. */
  constructor(onWarning?: (warning: string) => void, onNotCarried?: (entry: NotCarried) => void) {
    this.#onWarning = onWarning;
    this.#onNotCarried = onNotCarried;
  }

  get warnings(): string[] {
    return [...this.#warnings];
  }

  get losses(): NotCarried[] {
    return [...this.#losses.values()].flatMap((entries) => [...entries.values()]);
  }

  /** A warning that is about no one collection. */
  say(warning: string): void {
    if (this.#warnings.has(warning)) return;
    this.#warnings.add(warning);
    this.#onWarning?.(warning);
  }

  warn(collection: string, message: string): void {
    this.say(`${collection}: ${message}`);
  }

  /** Lists something as not carried without a warning, where no user would expect it to be. */
  list(collection: string | undefined, what: string, { kind, rule = false, dropped = false }: Loss): void {
    const entries = this.#losses.get(collection) ?? new Map<string, NotCarried>();
    const name = `${dropped} ${what}`;
    if (entries.has(name)) return;
    const entry = { ...(collection !== undefined && { collection }), kind, what, rule, dropped };
    this.#losses.set(collection, entries.set(name, entry));
    this.#onNotCarried?.(entry);
  }

  notCarried(collection: string | undefined, what: string, loss: Loss = UNSORTED, advice = ''): void {
    this.list(collection, what, loss);
    const lead = loss.dropped ? 'Replacing it drops' : 'Not carried:';
    const sentence = `${lead} ${what}${loss.rule ? ', which is a rule' : ''}.${advice && ` ${advice}`}`;
    const warning = collection === undefined ? sentence : `${collection}: ${sentence}`;
    if (this.#onNotCarried && !(loss.dropped || loss.data)) this.#warnings.add(warning);
    else this.say(warning);
  }

  notCarriedOf(collection: string): string[] {
    return [...(this.#losses.get(collection)?.values() ?? [])].map(({ what }) => what);
  }
}
