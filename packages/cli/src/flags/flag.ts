import { type Command, Option } from 'commander';
import { type Kind, SWITCH, UnknownChoice } from './kinds.js';

/** The one definition of an option, from which come its flag, its key in a job file and its part of the schema. */
export interface Flag<T = unknown> {
  readonly kind: Kind<T>;
  readonly help: string;
  /** What help calls its value. A switch has none. */
  readonly argument?: string;
  /** It is on by default: the flag is `--no-NAME`, and a job says `NAME: false`. */
  readonly negated?: boolean;
}

/** By their names in camelCase. */
export type Flags = Readonly<Record<string, Flag>>;

export type ValuesOf<F extends Flags> = { readonly [K in keyof F]?: F[K] extends Flag<infer T> ? T : never };

export const flag = <T>(argument: string, kind: Kind<T>, help: string): Flag<T> => ({ argument, kind, help });

export const toggle = (help: string): Flag<boolean> => ({ kind: SWITCH, help });

/** `onError` is `--on-error`, and `on-error` in a job. */
export const spelled = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function optionOf(name: string, { kind, help, argument, negated }: Flag): Option {
  const long = `--${negated ? 'no-' : ''}${spelled(name)}`;
  if (argument === undefined) return new Option(long, help);
  const option = new Option(`${long} <${argument}>`, help);
  // For help alone: the parser below takes the place of the one that this sets.
  if (kind.choices) option.choices(kind.choices);
  return option.argParser((text, before) => {
    try {
      return kind.parse(text, before);
    } catch (error) {
      if (!(error instanceof UnknownChoice)) throw error;
      throw new UnknownChoice(text, error.choices, `${long} cannot be ${JSON.stringify(text)}.`);
    }
  });
}

export function addFlags(command: Command, flags: Flags, heading?: string): Command {
  if (heading !== undefined) command.optionsGroup(heading);
  for (const [name, one] of Object.entries(flags)) command.addOption(optionOf(name, one));
  return command;
}
