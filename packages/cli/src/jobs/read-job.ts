import { SWITCH } from '../flags/kinds.js';
import { JOB_VERSION, MAX_MOVES, MOVE_KEYS, NAME_PATTERN } from './keys.js';
import { JobError } from './problems.js';
import { type Reading, readSetting, readSettings, type Setting, unknownKey } from './settings.js';
import { type Entry, parseYaml, type Tree } from './yaml-tree.js';

export interface JobMove {
  readonly name: string;
  readonly line: number;
  /** Its own, over the defaults. */
  readonly settings: ReadonlyMap<string, Setting>;
}

export interface Job {
  readonly moves: readonly JobMove[];
  readonly keepGoing: boolean;
}

const TOP_KEYS: readonly string[] = ['version', 'defaults', 'moves', 'keep-going', '$schema'];

const START = `A job file starts with "version: ${JOB_VERSION}", and lists its moves under "moves:".`;

/** Comes before any other check, since a later format may mean other things by the same keys. */
function checkVersion(entry: Entry): void {
  const text = entry.value.type === 'text' ? entry.value.text : '';
  if (Number(text) === JOB_VERSION) return;
  const message =
    Number(text) > JOB_VERSION
      ? `This job is in format version ${Number(text)}, and this kn reads version ${JOB_VERSION}. Upgrade kn.`
      : `Write "version: ${JOB_VERSION}".`;
  throw new JobError({ line: entry.line, message });
}

function nameOf(entry: Entry | undefined, position: number, { problems }: Reading): string {
  if (entry === undefined) return String(position);
  if (entry.value.type === 'text' && new RegExp(NAME_PATTERN, 'u').test(entry.value.text)) return entry.value.text;
  problems.push({ line: entry.line, message: 'A name is up to 100 letters, digits, "_", "." and "-".' });
  return String(position);
}

function readMoves(trees: readonly Tree[], defaults: ReadonlyMap<string, Setting>, reading: Reading): JobMove[] {
  const { problems } = reading;
  const moves = new Map<string, JobMove>();
  for (const [index, tree] of trees.entries()) {
    const { line } = tree;
    if (tree.type !== 'mapping') {
      problems.push({ line, message: 'A move is a mapping, with "source:" and "target:" on lines of their own.' });
      continue;
    }
    const name = nameOf(tree.entries.get('name'), index + 1, reading);
    const twin = moves.get(name);
    if (twin) problems.push({ line, message: `The move on line ${twin.line} is also called "${name}". Rename one.` });
    const before = problems.length;
    const settings = new Map([...defaults, ...readSettings(tree.entries, 'A move', ['name'], reading)]);
    const lacking = ['source', 'target'].filter((key) => !settings.has(key));
    // After a mistyped key, this would only say the same again.
    if (lacking.length > 0 && problems.length === before)
      problems.push({ line, message: `This move has no ${lacking.join(' and no ')}. Add one, here or in "defaults".` });
    moves.set(name, { name, line, settings });
  }
  return [...moves.values()];
}

/** Reads the text of a job. Mistakes that leave the rest readable go to `reading.problems`; others are thrown. */
export function readJob(text: string, reading: Reading): Job {
  const root = parseYaml(text);
  if (root.type !== 'mapping') throw new JobError({ line: root.line, message: START });
  const { problems } = reading;
  const [version, defaults, moves, keepGoing] = TOP_KEYS.map((key) => root.entries.get(key));
  if (version) checkVersion(version);
  for (const [key, { line }] of root.entries) {
    if (TOP_KEYS.includes(key) || key.startsWith('x-')) continue;
    const message = MOVE_KEYS.has(key)
      ? `"${key}" belongs in a move, or under "defaults:". Check its indentation.`
      : unknownKey(key, TOP_KEYS, 'A job');
    problems.push({ line, message });
  }
  if ((!version || !moves) && problems.length === 0) problems.push({ line: root.line, message: START });
  if (defaults && defaults.value.type !== 'mapping')
    problems.push({ line: defaults.line, message: '"defaults" holds keys of a move, such as "mode: upsert".' });
  const items = moves?.value.type === 'list' ? moves.value.items : [];
  if (moves && items.length === 0)
    problems.push({ line: moves.line, message: '"moves" is a list of one move or more. Start each with "- ".' });
  if (items.length > MAX_MOVES)
    throw new JobError({ line: moves?.line, message: `A job can have at most ${MAX_MOVES} moves. Split it in two.` });
  const shared = defaults?.value.type === 'mapping' ? defaults.value.entries : new Map<string, Entry>();
  const going = keepGoing && readSetting('keep-going', keepGoing, SWITCH, reading);
  if (going?.missing) problems.push(going.missing);
  const marked = [...readSettings(shared, '"defaults"', [], reading)].map(([name, setting]): [string, Setting] => [
    name,
    { ...setting, isDefault: true },
  ]);
  return {
    moves: readMoves(items, new Map(marked), reading),
    keepGoing: going?.value === true,
  };
}
