import type { ValueObject } from '@kn/data';
import type { Cluster } from '../cluster/cluster.js';
import { refusalOf } from '../cluster/faults.js';
import { type Definition, flatSettings, matches, NO_DEFINITION, overlaid } from './definition.js';

interface Template extends Partial<Omit<Definition, 'settings'>> {
  readonly settings?: ValueObject;
}

interface LegacyTemplate extends Template {
  readonly order: number;
  readonly index_patterns: readonly string[];
}

function definitionOf({ aliases = {}, mappings = {}, settings = {} }: Template, index: string): Definition {
  const named = Object.entries(aliases).map(([alias, options]) => [alias.split('{index}').join(index), options]);
  return { aliases: Object.fromEntries(named), mappings, settings: flatSettings(settings) };
}

/** They count only where no composable template matches, and the server's simulation leaves them out. */
async function legacyTemplates(cluster: Cluster, index: string): Promise<Template[]> {
  const all = await cluster
    .send<Record<string, LegacyTemplate>>({ method: 'GET', path: ['_template'] })
    .catch((error: unknown) => {
      if (refusalOf(error)?.status !== 410) throw error;
      return {};
    });
  return Object.values<LegacyTemplate>(all)
    .filter(({ index_patterns }) => index_patterns.some((pattern) => matches(pattern, index)))
    .sort((a, b) => a.order - b.order);
}

/** What the index templates would give a new index of this name. Undefined if none matches. */
export async function templateFor(cluster: Cluster, index: string): Promise<Definition | undefined | 'forbidden'> {
  try {
    const path = ['_index_template', '_simulate_index', index];
    const { template } = await cluster.send<{ template?: Template }>({ method: 'POST', path, repeatable: true });
    const templates = template ? [template] : await legacyTemplates(cluster, index);
    if (templates.length === 0) return undefined;
    return templates.reduce<Definition>((whole, one) => overlaid(whole, definitionOf(one, index)), NO_DEFINITION);
  } catch (error) {
    if (refusalOf(error)?.status === 403) return 'forbidden';
    throw error;
  }
}
