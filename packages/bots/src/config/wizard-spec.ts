import type { BankConfig } from '@kn/artifacts';
import { SETTINGS, type WizardSettings } from './settings.js';
import { either, list, map, name, phrase, record, type Shape, text } from './shape.js';
import { STAGE, type StageConfig, TASK, type TaskConfig } from './stage-config.js';
import type { TransitionConfig } from './transition-config.js';

/** A wizard as code sees it. */
export interface WizardSpec {
  name: string;
  version?: string;
  description?: string;
  settings?: WizardSettings;
  stages?: readonly StageConfig[];
  globalTasks?: readonly TaskConfig[];
  subflows?: Readonly<Record<string, WizardSpec>>;
}

/** A wizard as its file spells it. */
export type WizardDocument = Record<string, unknown>;

const KEYS = {
  name,
  version: phrase,
  description: text,
  settings: SETTINGS,
  stages: list(STAGE),
  globalTasks: list(TASK),
  subflows: map(either((): Shape => SUBFLOW)),
};

export const WIZARD: Shape = record<WizardSpec>(KEYS, 'name');
/** A subflow goes by its key or its file's name, so it needs none of its own. */
export const SUBFLOW: Shape = record<WizardSpec>(KEYS);

/** The stage's own transitions, then those that its `intentConfirm` stands for. */
export function transitionsOf({ transitions = [], intentConfirm }: StageConfig): TransitionConfig[] {
  const answers = Object.entries(intentConfirm?.intents ?? {}).map(([id, { target }]) => ({
    target,
    condition: `data.get('_intent') == ${JSON.stringify(id)}`,
    derive: { [id]: true },
  }));
  const otherwise = intentConfirm?.onNoMatch?.target;
  return [...transitions, ...answers, ...(otherwise ? [{ target: otherwise, condition: "not has('_intent')" }] : [])];
}

export function tasksOf({ globalTasks = [], stages = [] }: WizardSpec): TaskConfig[] {
  return [...globalTasks, ...stages.flatMap(({ name, tasks = [] }) => tasks.map((task) => ({ stage: name, ...task })))];
}

/** A wizard and its subflows share their banks. */
export function banksOf(specs: Iterable<WizardSpec>): Map<string, BankConfig> {
  const declared = [...specs].flatMap(({ settings }) =>
    Object.entries({ ...settings?.banks, ...settings?.artifact?.sections }),
  );
  return new Map(declared.filter(([name], at) => declared.findIndex(([other]) => other === name) === at));
}
