import { type BackendConfig, ConfigurationError, KnError, MigrationError } from '@kn/data';
import { checkOptions, locateError, type OptionRules, suggest } from '@kn/data/driver';
import type { Place } from '../../source/endpoint.js';
import type { Transform } from '../../transform/transform.js';
import type { AppliedScript } from '../history/format.js';
import type { Ledger } from '../history/ledger.js';
import { Site } from '../site.js';
import {
  EVOLUTION_OPTIONS,
  type EvolutionOptions,
  type EvolutionReport,
  inverseOf,
  isOperation,
  type Step,
  type StepReport,
} from '../step.js';
import { compareNames, DEFAULT_DIR, loadScripts, numberOf, type Script } from './folder.js';
import { accepted, checkUnchanged, isEdited, type Standing, standingsOf } from './standing.js';

export interface StatusOptions {
  /** The folder of scripts. Defaults to `migrations`. */
  dir?: string;
  /** Backend options that the address does not hold. */
  config?: BackendConfig;
  onWarning?: (warning: string) => void;
}

export interface EvolveOptions extends StatusOptions, EvolutionOptions {
  /** The script that is to be the last one applied, by its name or number. `0` stands for none. */
  to?: string;
  /** Takes applied scripts that were edited, renamed or removed as they now are. None of them runs again. */
  acceptEdits?: boolean;
}

const STATUS_OPTIONS: OptionRules<StatusOptions> = { dir: 'string', config: 'object', onWarning: 'function' };
const OPTIONS: OptionRules<EvolveOptions> = {
  ...STATUS_OPTIONS,
  ...EVOLUTION_OPTIONS,
  to: 'string',
  acceptEdits: 'boolean',
};

export interface ScriptStatus {
  name: string;
  collection: string;
  /** An `edited` or `missing` script was applied, but its file has changed or gone. */
  state: 'pending' | 'applied' | 'edited' | 'missing' | 'running' | 'interrupted';
  appliedAt?: string;
}

/** The scripts of each collection. An address that names one collection leaves out the scripts of others. */
async function assign(site: Site, scripts: readonly Script[]): Promise<Map<Ledger, Script[]>> {
  const { collection: named, driver } = site.endpoint;
  const only = named === undefined ? undefined : await site.ledger();
  const assigned = new Map<Ledger, Script[]>(only && [[only, []]]);
  for (const script of scripts) {
    const { name, collection } = script;
    const absent =
      only &&
      collection !== undefined &&
      (driver.only === undefined ? !(await driver.describe(collection)) : collection !== driver.only);
    const ledger = absent ? undefined : await site.ledger(collection);
    if (ledger && (only ?? ledger) === ledger) assigned.set(ledger, [...(assigned.get(ledger) ?? []), script]);
    else site.notebook.say(`${name} is for "${collection}", so it is left out.`);
  }
  return assigned;
}

/** Tells whether a script lies beyond the one that `to` names. */
function beyond(to: string, scripts: readonly Script[]): (name: string) => boolean {
  if (/^0+$/.test(to)) return () => true;
  const names = scripts.map(({ name }) => name);
  const byNumber = /^\d+$/.test(to);
  const [found, twin] = names.filter((name) =>
    byNumber
      ? numberOf(name) === BigInt(to)
      : [name, name.replace(/^\d+[-_.]?/, '')].includes(to.replace(/\.[cm]?[jt]s$/, '')),
  );
  if (found === undefined) throw new ConfigurationError(`There is no script "${to}". ${suggest(to, names)}`);
  if (twin !== undefined) throw new ConfigurationError(`"${to}" could be ${found} or ${twin}. Give the whole name.`);
  return (name) => compareNames(name, found) > 0;
}

function wayDown({ name, up, down }: Script): Transform {
  if (down) return down;
  if (!isOperation(up)) throw new MigrationError(`${name} cannot be reverted: it exports no "down".`);
  try {
    return up.inverse();
  } catch (error) {
    throw KnError.is(error) ? locateError(error, `${name} exports no "down"`) : error;
  }
}

function stepOf({ script, ledger }: Standing, direction: 'up' | 'down'): Step {
  const { name, checksum, up, down = inverseOf(up) } = script as Script;
  const [transform, opposite] = direction === 'up' ? [up, down] : [wayDown(script as Script), up];
  return { label: { name, direction, checksum }, collection: ledger.collection, transform, opposite };
}

/** The applied scripts, the latest first. */
function latestFirst(standings: readonly Standing[]): Standing[] {
  const place = ({ ledger, applied }: Standing): number => ledger.history.scripts.indexOf(applied as AppliedScript);
  const time = ({ applied }: Standing): number => Date.parse(applied?.timestamp ?? '');
  return standings
    .filter(({ applied }) => applied)
    .reverse()
    .sort((a, b) => (a.ledger === b.ledger ? place(b) - place(a) : time(b) - time(a)));
}

async function evolve(place: Place, direction: 'up' | 'down', options: EvolveOptions): Promise<EvolutionReport> {
  checkOptions(options, OPTIONS, direction === 'up' ? 'evolveUp' : 'evolveDown');
  const scripts = await loadScripts(options.dir ?? DEFAULT_DIR);
  const isBeyond = options.to === undefined ? undefined : beyond(options.to, scripts);
  const due = (standings: readonly Standing[], recovered: readonly StepReport[]): Standing[] => {
    if (direction === 'up') return standings.filter(({ name, applied }) => !applied && !isBeyond?.(name));
    if (isBeyond) return latestFirst(standings).filter(({ name }) => isBeyond(name));
    // Repeating a `down` that was killed at its very end must not revert one script more.
    return recovered.some((step) => step.direction === 'down') ? [] : latestFirst(standings).slice(0, 1);
  };
  return Site.visit(place, options, async (site) => {
    const assigned = await assign(site, scripts);
    return site.run(assigned.keys(), async (recovered) => {
      for (const [ledger, own] of options.acceptEdits ? assigned : []) {
        const history = { ...ledger.history, scripts: accepted(ledger.history.scripts, own) };
        if (options.dryRun) ledger.history = history;
        else await ledger.save(history);
      }
      const standings = standingsOf(assigned);
      if (!options.acceptEdits) checkUnchanged(standings);
      return due(standings, recovered).map((standing) => stepOf(standing, direction));
    });
  });
}

/**
 * Applies the scripts that a store has not had yet, in place.
 *
 * @example
 * const { steps } = await evolveUp('shop.db#users', { dir: 'migrations' });
 */
export function evolveUp(place: Place, options: EvolveOptions = {}): Promise<EvolutionReport> {
  return evolve(place, 'up', options);
}

/** Reverts the script that was applied last or, with `to`, all those after that one. */
export function evolveDown(place: Place, options: EvolveOptions = {}): Promise<EvolutionReport> {
  return evolve(place, 'down', options);
}

async function statusOf(standing: Standing): Promise<ScriptStatus> {
  const { name, ledger, script, applied } = standing;
  const { pending } = ledger.history;
  const settled = !script ? 'missing' : isEdited(standing) ? 'edited' : applied ? 'applied' : 'pending';
  const underway = pending?.step.name === name && !pending.done;
  const state = !underway ? settled : (await ledger.lock.holder()) ? 'running' : 'interrupted';
  return { name, collection: ledger.collection, state, ...(applied && { appliedAt: applied.timestamp }) };
}

/** How each script stands. It writes nothing, and takes no lock. */
export async function evolutionStatus(place: Place, options: StatusOptions = {}): Promise<ScriptStatus[]> {
  checkOptions(options, STATUS_OPTIONS, 'evolutionStatus');
  const scripts = await loadScripts(options.dir ?? DEFAULT_DIR);
  return Site.visit(place, { ...options, dryRun: true }, async (site) => {
    const assigned = await assign(site, scripts);
    for (const ledger of assigned.keys()) {
      if ((await ledger.read()).incoming)
        site.notebook.warn(ledger.collection, 'A move into it is running or was interrupted, and may change this.');
    }
    return Promise.all(standingsOf(assigned).map(statusOf));
  });
}
