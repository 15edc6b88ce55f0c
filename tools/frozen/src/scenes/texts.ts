import { writeFileSync } from 'node:fs';
import { Database, Decimal, memory, Query } from '@kn/data';
import { type MoveReport, move } from '@kn/migration';
import { Length, Range, Schema, Unique } from '@kn/validation';
import { addressOf } from '../sites/site.js';
import { DOCUMENTS } from './collections.js';
import { converse } from './libraries.js';
import { sourceOf } from './moves.js';
import type { Scene } from './scene.js';

export const QUERY: Query = new Query()
  .filter('at', '>', new Date(1000))
  .or(new Query().filter(['a.b'], 'in', [2n ** 70n, new Decimal('1.50')]))
  .not(new Query().filter('item', 'like', '%4'))
  .sort('at', 'desc')
  .select('item')
  .offset(1)
  .limit(2);

export const BY_TIME: Query = new Query().sort('at', 'desc');

export const SCHEMA: Schema = Schema.from(
  new Schema('order', {
    strict: true,
    fields: {
      id: { type: 'integer', bits: 32, required: true, constraints: [new Unique()] },
      price: { type: 'decimal', precision: 10, scale: 2, constraints: [new Range({ min: 0 })] },
      item: { type: 'string', default: 'none', constraints: [new Length({ max: 9 })] },
      at: 'datetime',
      bytes: 'binary',
    },
  }),
);

export async function rejectInto(rejects: string): Promise<MoveReport> {
  return move(await sourceOf(1), memory(), { cast: { item: 'integer' }, onError: 'skip', rejects });
}

/** What kn hands to programs, which store it as they like. */
export const texts: Scene = {
  name: 'texts',
  sites: ['text'],
  collections: [],
  async write(location) {
    await using orders = await Database.open(await sourceOf(5));
    const values = {
      query: QUERY,
      record: DOCUMENTS[0],
      cursor: (await orders.page(BY_TIME, { size: 2 })).cursor,
      schema: SCHEMA.toJSONSchema(),
      conversation: (await converse()).state,
    };
    for (const [name, value] of Object.entries(values)) {
      writeFileSync(addressOf(location, `${name}.json`), `${JSON.stringify(value, null, 2)}\n`);
    }
    await rejectInto(addressOf(location, 'rejects.jsonl'));
  },
};
