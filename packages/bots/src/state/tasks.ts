import { valueAt } from '@kn/data/driver';
import { completable, triggerOf } from '../checks/tasks.js';
import { tasksOf } from '../config/wizard-spec.js';
import { isFilled } from '../extraction/fields.js';
import type { Position } from './position.js';

export interface TaskState {
  readonly id: string;
  readonly description: string;
  readonly required: boolean;
  readonly completed: boolean;
}

const eventOf = (network: string | null, kind: string, subject: string | undefined): string =>
  JSON.stringify([kind, subject ?? null, kind === 'tool' ? null : network]);

/** Notes that a tool has run, or that a stage of the running flow was left. */
export function noteEvent({ state, frame }: Position, kind: 'tool' | 'stage', subject: string): void {
  const event = eventOf(frame.network, kind, subject);
  if (!state.events.includes(event)) state.events.push(event);
}

/** The tasks of the main wizard, and of the subflows that are running. */
export function taskStates({ state, wizard }: Position): TaskState[] {
  return state.frames.flatMap(({ network, data }) => {
    const flow = wizard.flows.get(network);
    const tasks = flow ? tasksOf(flow.spec) : [];
    const done = completable(tasks, (task) => {
      const { kind, subject } = triggerOf(task);
      if (kind === 'field') return subject !== undefined && isFilled(valueAt(data, [subject]));
      return state.events.includes(eventOf(network, kind, subject));
    });
    return tasks.map(({ id, description = id, required = true }) => ({
      id,
      description,
      required,
      completed: done.has(id),
    }));
  });
}
