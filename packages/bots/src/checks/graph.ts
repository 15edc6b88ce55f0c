import { suggest } from '@kn/data/driver';
import type { StageConfig } from '../config/stage-config.js';
import { SUBFLOW_TARGET } from '../config/transition-config.js';
import { transitionsOf, type WizardSpec } from '../config/wizard-spec.js';
import { duplicatesIn, type Findings } from './findings.js';

function nextStages(stage: StageConfig): string[] {
  return transitionsOf(stage).flatMap(({ target, subflow }) => [
    ...(target === SUBFLOW_TARGET ? [] : [target]),
    ...(subflow?.returnStage ? [subflow.returnStage] : []),
  ]);
}

function checkSubflowCalls({ name, transitions = [] }: StageConfig, { errors, subflows }: Findings): void {
  for (const { target, subflow } of transitions) {
    if (!subflow && target === SUBFLOW_TARGET)
      errors.push(`Stage '${name}' goes to ${SUBFLOW_TARGET}, but has no "subflow"`);
    if (subflow && !subflows.has(subflow.network)) {
      const hint = 'Give it under "subflows", or in a file of that name beside the wizard';
      errors.push(`Stage '${name}' starts the unknown subflow '${subflow.network}'. ${hint}`);
    }
  }
}

/** The stages, and the ways between them. */
export function checkGraph({ stages = [], settings }: WizardSpec, findings: Findings): void {
  const { errors, warnings } = findings;
  if (stages.length === 0) {
    errors.push('Wizard must have at least one stage');
    return;
  }
  const byName = new Map(stages.map((stage) => [stage.name, stage]));
  const starts = stages.filter(({ isStart }) => isStart).map(({ name }) => name);
  if (starts.length === 0) errors.push('Wizard must have exactly one start stage');
  if (starts.length > 1) errors.push(`Wizard has multiple start stages: ['${starts.join("', '")}']`);
  for (const name of duplicatesIn(stages.map(({ name }) => name))) errors.push(`Duplicate stage name: '${name}'`);
  if (byName.has(SUBFLOW_TARGET)) errors.push(`No stage may be named '${SUBFLOW_TARGET}'`);

  for (const stage of stages) {
    for (const target of nextStages(stage).filter((name) => !byName.has(name))) {
      errors.push(`Stage '${stage.name}' has transition to unknown stage '${target}'`);
    }
    checkSubflowCalls(stage, findings);
    if (stage.isEnd && transitionsOf(stage).length > 0) {
      warnings.push(`End stage '${stage.name}' has transitions that will never be followed`);
    }
  }
  for (const [section, target] of Object.entries(settings?.sectionToStageMapping ?? {})) {
    if (byName.has(target)) continue;
    errors.push(`The section '${section}' maps to the unknown stage '${target}'. ${suggest(target, byName.keys())}`);
  }

  if (starts.length !== 1) return;
  const reached = new Set(starts);
  for (const name of reached) {
    const stage = byName.get(name);
    for (const next of stage && !stage.isEnd ? nextStages(stage) : []) reached.add(next);
  }
  for (const name of byName.keys()) {
    if (!reached.has(name)) warnings.push(`Stage '${name}' is not reachable from the start stage`);
  }
}
