import { type Flag, flag, spelled, toggle } from '../flags/flag.js';
import { ADDRESS } from '../flags/kinds.js';
import { MOVE_FLAGS } from '../flags/move.js';

export const JOB_VERSION = 1;
export const MAX_MOVES = 1000;

/** It needs no quotes in a shell, and has no comma, which `--only` splits at. */
export const NAME_PATTERN = '^[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_.-]{0,99}$';

export const KEEP_GOING = toggle('after a move fails, still run the rest');

const SETTINGS = {
  source: flag('address', ADDRESS, 'the address to read, such as orders.csv or postgres://app@db/shop#orders'),
  target: flag('address', ADDRESS, 'the address to write, such as shop.db'),
  ...MOVE_FLAGS,
};

/** What a move and the defaults may say, by key. `name` is the option's name in camelCase. */
export const MOVE_KEYS: ReadonlyMap<string, Flag & { readonly name: string }> = new Map(
  Object.entries(SETTINGS).map(([name, one]) => [spelled(name), { ...one, name }]),
);
