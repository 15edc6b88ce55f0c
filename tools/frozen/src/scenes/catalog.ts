import { documents, empty, table } from './collections.js';
import { evolution } from './evolution.js';
import { conversations, knowledge, kv, templates } from './libraries.js';
import { cursor, killedAppend, killedCreate } from './moves.js';
import { queue } from './queue.js';
import type { Scene } from './scene.js';
import { texts } from './texts.js';

export const SCENES: readonly Scene[] = [
  documents,
  empty,
  table,
  cursor,
  killedCreate,
  killedAppend,
  evolution,
  queue,
  kv,
  templates,
  conversations,
  knowledge,
  texts,
];
