import type { TaskConfig } from '../config/stage-config.js';
import { tasksOf, type WizardSpec } from '../config/wizard-spec.js';
import { duplicatesIn, type Findings } from './findings.js';

const KEYS = { field: 'field_name', tool: 'tool_name', stage: 'stage' } as const;

/** What completes a task. Without `completedBy`, the key that it has decides. */
export function triggerOf(task: TaskConfig): { kind: keyof typeof KEYS; subject: string | undefined } {
  const implied = task.fieldName ? 'field' : task.toolName ? 'tool' : 'stage';
  const kind = (task.completedBy?.split('_')[0] ?? implied) as keyof typeof KEYS;
  return { kind, subject: { field: task.fieldName, tool: task.toolName, stage: task.stage }[kind] };
}

/** Those of `tasks` that `isTriggered`, and whose dependencies are in the result too. */
export function completable(tasks: readonly TaskConfig[], isTriggered: (task: TaskConfig) => boolean): Set<string> {
  const done = new Set<string>();
  for (let before = -1; before < done.size; ) {
    before = done.size;
    for (const task of tasks)
      if (isTriggered(task) && (task.dependsOn ?? []).every((id) => done.has(id))) done.add(task.id);
  }
  return done;
}

export function checkTasks(spec: WizardSpec, { errors, warnings }: Findings): void {
  const tasks = tasksOf(spec);
  const ids = tasks.map(({ id }) => id);
  for (const id of duplicatesIn(ids)) errors.push(`Duplicate task id: '${id}'`);
  const possible = completable(tasks, () => true);
  for (const task of tasks) {
    const { kind, subject } = triggerOf(task);
    const unknown = task.dependsOn?.find((id) => !ids.includes(id));
    if (unknown) errors.push(`Task '${task.id}' depends on the unknown task '${unknown}'`);
    else if (!possible.has(task.id))
      errors.push(`Task '${task.id}' depends on itself, or on a task that can never be completed`);
    if (subject === undefined) warnings.push(`Task '${task.id}' is never completed, since it has no "${KEYS[kind]}"`);
    else if (kind === 'stage' && !spec.stages?.some(({ name }) => name === subject)) {
      errors.push(`Task '${task.id}' refers to the unknown stage '${subject}'`);
    }
  }
}
