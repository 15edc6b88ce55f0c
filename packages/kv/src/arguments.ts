// The methods that can be called in more than one way, each brought to one form.

import { ConfigurationError } from '@kn/data';
import { checkOptions, isValueObject, type Numeric } from '@kn/data/driver';
import { internalsOf } from '@kn/data/internal';
import { checkDelta } from './entries/arithmetic.js';
import {
  ATOMIC_OPTIONS,
  type AtomicOptions,
  checkStoreOptions,
  INCREMENT_OPTIONS,
  type IncrementOptions,
  type KVStoreOptions,
  SET_OPTIONS,
  type SetOptions,
  SWAP_OPTIONS,
  type SwapOptions,
} from './options.js';
import type { Target } from './storage/opening.js';

/** An object, a `Map`, or a list in which each key may have options of its own. */
export type Pairs<V> = Readonly<Record<string, V>> | Iterable<readonly [key: string, value: V, options?: SetOptions]>;

export function pairsOf<V>(pairs: Pairs<V>, shared: SetOptions): (readonly [string, V, SetOptions])[] {
  checkOptions(shared, SET_OPTIONS, 'setMany');
  const refuse = (): never => {
    throw new ConfigurationError('setMany() takes an object, a Map, or a list of [key, value].');
  };
  if (typeof pairs !== 'object' || pairs === null || Symbol.asyncIterator in pairs || pairs instanceof Promise)
    refuse();
  const list = Symbol.iterator in pairs ? [...pairs] : Object.entries(pairs);
  return list.map((pair) => {
    const [key, value, own] = Array.isArray(pair) ? pair : refuse();
    if (own !== undefined) checkOptions(own, SET_OPTIONS, 'setMany');
    return [key, value, own ? { ...shared, ...own } : shared];
  });
}

export function incrementOf(given: unknown, options: AtomicOptions): AtomicOptions & { delta: Numeric } {
  checkOptions(options, ATOMIC_OPTIONS, 'increment');
  const named = (isValueObject(given as never) ? given : { delta: given }) as IncrementOptions;
  checkOptions(named, INCREMENT_OPTIONS, 'increment');
  const { delta = 1, ttl = options.ttl } = named;
  checkDelta(delta);
  return { delta, ttl };
}

export function swapOf(args: readonly unknown[]): SwapOptions<unknown> {
  if (args.length > 1) {
    const [oldValue, newValue, options = {}] = args as [unknown, unknown, AtomicOptions?];
    checkOptions(options, ATOMIC_OPTIONS, 'compareAndSwap');
    return { ...options, oldValue, newValue };
  }
  const named = args[0] as SwapOptions<unknown>;
  checkOptions(named, SWAP_OPTIONS, 'compareAndSwap');
  if ('oldValue' in named && 'newValue' in named) return named;
  throw new ConfigurationError('compareAndSwap() needs both oldValue and newValue. Either may be undefined.');
}

export function openingOf(target: Target | KVStoreOptions, options: KVStoreOptions): KVStoreOptions {
  checkStoreOptions(options);
  const named = typeof target === 'object' && target !== null && !('connect' in target) && !internalsOf(target);
  const all: KVStoreOptions = named ? { ...options, ...target } : { ...options, backend: target as Target };
  // An unset variable must not turn into a store that forgets everything.
  if (!all.backend || options.backend !== undefined) {
    throw new ConfigurationError(
      "KVStore.open() needs one target, such as 'sqlite:app.db'. For memory, use new KVStore().",
    );
  }
  return all;
}
