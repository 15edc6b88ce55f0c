import type { Bystander } from './bystander/bystander.js';
import { isBystanders } from './bystander/write-log.js';
import type { Ending } from './command.js';
import { isStored, type Scenario } from './scenario.js';
import { differenceOf, expectedRows, type Row, strayOf, type Table, without } from './tables.js';
import type { Contents, Target } from './targets/target.js';

export function fail(problem: string, { stderr }: Ending): never {
  throw new Error(`${problem} ${stderr.trim()}`.trim());
}

/** The judge of what a trial's runs leave in the target. */
export class Checks {
  readonly #definitions = new Map<string, string | undefined>();

  constructor(
    private readonly scenario: Scenario,
    private readonly target: Target,
    private readonly contents: Contents,
    private readonly bystander: Bystander,
  ) {}

  get #states(): readonly (readonly Table[])[] {
    return this.bystander.history.states;
  }

  get #names(): string[] {
    return (this.#states[0] as Table[]).map(({ name }) => name);
  }

  /** Undefined where the collection did not exist. */
  #oldRows(at: number): readonly Row[] | undefined {
    return this.contents.tables[at]?.rows;
  }

  #expected(tables: readonly Table[], at: number): readonly Row[] {
    const { rows } = tables[at] as Table;
    return this.scenario.syncs ? rows : expectedRows(rows, this.#oldRows(at) ?? [], this.scenario.mode);
  }

  /** Each moved collection, without the bystander's rows. */
  async #read(): Promise<(Row[] | undefined)[]> {
    const found: (Row[] | undefined)[] = [];
    for (const name of this.#names) found.push((await this.target.read(name))?.filter((row) => !isBystanders(row)));
    return found;
  }

  async noteDefinitions(): Promise<void> {
    for (const { name } of this.contents.tables) this.#definitions.set(name, await this.target.definition?.(name));
  }

  /** No acknowledged write is lost. */
  async #checkBystander(ending: Ending): Promise<void> {
    const problem = await this.bystander.problem();
    if (problem) fail(problem, ending);
  }

  async #checkSurroundings(ending: Ending, made: readonly string[], staged = false): Promise<void> {
    await this.#checkBystander(ending);
    for (const [name, before] of this.#definitions) {
      const after = await this.target.definition?.(name);
      if (after !== before) fail(`"${name}" was defined as ${before}, and is now ${after}.`, ending);
    }
    const { neighbour, child } = this.contents;
    const leftovers = staged ? [] : await this.target.leftovers([...made, neighbour, ...(child ? [child] : [])]);
    if (leftovers.length > 0) fail(`It left ${leftovers.slice(0, 5).join(', ')}.`, ending);
  }

  /** Each collection is as it was, or as the move is to leave it. Gives whether any is the latter. */
  async #checkWhole(ending: Ending): Promise<boolean> {
    let arrived = false;
    for (const [at, found] of (await this.#read()).entries()) {
      const problem = differenceOf(found, this.#oldRows(at));
      if (problem && this.#states.every((tables) => differenceOf(found, this.#expected(tables, at))))
        fail(`An interrupted move left "${this.#names[at]}" half done: ${problem}.`, ending);
      arrived ||= problem !== undefined;
    }
    return arrived;
  }

  /** Until its commit, a new collection is absent and a replaced one whole. */
  async interrupted(ending: Ending): Promise<void> {
    const { mode, prepared, target } = this.scenario;
    await this.#checkBystander(ending);
    if ((mode === 'create' || mode === 'replace') && !prepared && !target.swapsInSteps) await this.#checkWhole(ending);
  }

  /** What a user finds who is told to check whether a killed move has swapped its files. */
  async anyFileArrived(ending: Ending): Promise<boolean> {
    await this.#checkBystander(ending);
    return !this.scenario.syncs && this.#checkWhole(ending);
  }

  /** The committed state of the source that all collections hold, or else how they differ from the last. */
  async #arrived(): Promise<readonly Table[] | string> {
    const found = await this.#read();
    const problemsWith = (tables: readonly Table[]): string[] =>
      tables.flatMap(({ name }, at) => {
        const problem = differenceOf(found[at], this.#expected(tables, at));
        return problem ? `"${name}" is wrong: ${problem}.` : [];
      });
    const state = this.#states.findLast((tables) => problemsWith(tables).length === 0);
    return state ?? problemsWith(this.#states.at(-1) as Table[]).join(' ');
  }

  /** The target has exactly the right rows and nothing else, and the report counts each source row once. */
  async finished(ending: Ending): Promise<void> {
    const { mode } = this.scenario;
    if (ending.code !== 0) fail(`The move ended with code ${ending.code}.`, ending);
    await this.#checkSurroundings(ending, this.#names);
    const tables = await this.#arrived();
    if (typeof tables === 'string') fail(tables, ending);
    const states = await this.target.states();
    if (states.length > (mode === 'append' ? 1 : 0) || states.some((text) => !JSON.parse(text).run?.finished))
      fail(`It left the state ${states.join(' and ')}.`, ending);
    const { read, written, skipped, rejected } = JSON.parse(ending.stdout);
    const total = tables.reduce((sum, { rows }) => sum + rows.length, 0);
    if (read !== total || written + skipped !== total || rejected !== 0 || (skipped > 0 && mode !== 'skip'))
      fail(`It counted ${JSON.stringify({ read, written, skipped, rejected })} for ${total} rows.`, ending);
  }

  /** What is wrong with a collection that a failed move had written in place, and has not undone. */
  #problemWithRemains(found: readonly Row[], { rows }: Table, old: readonly Row[]): string | undefined {
    const whole = expectedRows(rows, old, this.scenario.mode);
    const stray = strayOf(found, [
      ...whole,
      ...(this.scenario.mode === 'upsert' ? without(old, without(old, rows)) : []),
    ]);
    const [lost] = without(old, found);
    return stray ? `${stray} is extra` : lost && `its old row ${lost.id} is lost`;
  }

  /**
   * A move that has failed for good leaves the old rows, or else says that some of its own remain. After `create` into
   * empty collections with a key, those are just the rows that the bystander's children refer to.
   */
  async failed(ending: Ending, resumed: boolean): Promise<void> {
    const { mode, prepared, rollback } = this.scenario;
    // A move that is killed while it takes its rows back leaves the rest, and the next one refuses them.
    const refused = prepared && resumed && ending.stderr.includes('already holds rows');
    if (ending.code !== 1 || !(refused || /"?id"?.*\.5|\.5.*"?id"?/.test(ending.stderr)))
      fail(`The move should have failed at its last row, and ended with code ${ending.code}.`, ending);
    const states = await this.target.states();
    const inPlace = !rollback && mode !== 'create' && mode !== 'replace';
    // A resumed move that got no further keeps its checkpoint, as does one that added to stored rows.
    const resumable = states.length > 0;
    if (resumable && !resumed && !inPlace) fail(`It left the state ${states.join(' and ')}.`, ending);
    await this.#checkSurroundings(ending, isStored(this.scenario) ? this.#names : [], resumable);
    const tables = this.#states[0] as Table[];
    for (const [at, found] of (await this.#read()).entries()) {
      const [table, old] = [tables[at] as Table, this.#oldRows(at)];
      if (!differenceOf(found, old)) continue;
      const referred = prepared && at === 0 ? table.rows.filter(({ id }) => this.bystander.parents.has(id)) : [];
      const mayRemain = inPlace || (prepared && (resumable || refused || !table.keyed));
      const problem = mayRemain
        ? this.#problemWithRemains(found ?? [], table, old ?? [])
        : differenceOf(found, old && [...old, ...referred]);
      if (problem) fail(`The failed move left "${table.name}" wrong: ${problem}.`, ending);
      if (!refused && !/remain/.test(ending.stderr))
        fail(`It does not say that rows remain in "${table.name}".`, ending);
    }
  }
}
