import type { Ending } from './command.js';
import type { Scenario } from './scenario.js';

/** A refusal that the bystander's writes explain, and what its message tells the user to do. */
export interface Advice {
  readonly message: RegExp;
  readonly expected: (scenario: Scenario) => boolean;
  /** In place of `--resume`. */
  readonly flags?: readonly string[];
  /** In place of the scenario's. */
  readonly mode?: 'upsert';
  /** The refusal is right only if an earlier run was struck, and may have committed without saying so. */
  readonly afterFault?: boolean;
  /** The user is to look whether the rows have arrived, and to delete the file that the message's group names. */
  readonly deletes?: boolean;
}

const sourceChanges = (scenario: Scenario): boolean => scenario.sourceChanges;

const ADVICE: readonly Advice[] = [
  {
    message: /Cannot resume: .*changed since the checkpoint.* --restart --mode upsert in place of --resume/,
    expected: sourceChanges,
    flags: ['--restart'],
    mode: 'upsert',
  },
  {
    message: /Cannot resume: .*changed since the checkpoint.* --restart in place of --resume/,
    expected: sourceChanges,
    flags: ['--restart'],
  },
  { message: /already holds rows.* upsert/, expected: sourceChanges, flags: [], mode: 'upsert' },
  {
    message: /"DUPLICATE_RECORD"/,
    expected: sourceChanges,
    flags: ['--restart'],
    mode: 'upsert',
    afterFault: true,
  },
  { message: /"CONCURRENCY".*(?:changed|created|open)/s, expected: ({ intrudes }) => intrudes },
  {
    message: /A move was killed as it replaced .* Check, and then delete (\S+)\./,
    expected: ({ target }) => target.rewrites === true,
    afterFault: true,
    deletes: true,
  },
];

export function adviceIn({ code, stdout, stderr }: Ending, scenario: Scenario): Advice | undefined {
  if (code !== 1) return undefined;
  return ADVICE.find(({ message, expected }) => expected(scenario) && message.test(stdout + stderr));
}
