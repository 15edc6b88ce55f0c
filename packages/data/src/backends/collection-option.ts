import { ConfigurationError } from '../errors/errors.js';

/** Every backend takes `collection`. This reads it from a config that may use the engine's own word, such as `table`. */
export function collectionNamed<Word extends string>(
  config: { readonly [Key in Word | 'collection']?: string },
  word: Word,
  owner: string,
): string | undefined {
  const [common, own] = [config.collection, config[word]];
  if (common === undefined || own === undefined || common === own) return common ?? own;
  throw new ConfigurationError(`${owner} was given the collection "${common}" and the ${word} "${own}". Drop one.`);
}
