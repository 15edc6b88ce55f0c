import { clusterMove } from '@kn/cluster';
import { move } from '@kn/migration';
import { addressOf, type Location } from '../sites/site.js';
import { sourceOf } from './moves.js';
import { die, type Scene } from './scene.js';

export const queueOf = ({ pattern }: Location): string => pattern.replace('#{}', '');

/** A move that waits for its first worker. One Redis is its source, its target and its queue. */
export const queue: Scene = {
  name: 'queue',
  sites: ['redis'],
  collections: ['frozen_from', 'frozen_to'],
  killed: true,
  async write(location) {
    const [from, to] = [addressOf(location, 'frozen_from'), addressOf(location, 'frozen_to')];
    await move(await sourceOf(3), from);
    await move(await sourceOf(1), to);
    await clusterMove(from, to, { queue: queueOf(location), mode: 'upsert', where: 'id > 2', onWaiting: die });
  },
};
