import type { WizardSettings } from '../config/settings.js';
import type { StageConfig } from '../config/stage-config.js';
import type { TransitionConfig } from '../config/transition-config.js';
import { transitionsOf, type WizardSpec } from '../config/wizard-spec.js';
import { Fields } from '../extraction/fields.js';

/** A stage, ready to run. */
export interface Stage extends StageConfig {
  readonly fields: Fields;
  /** Its transitions, in the order in which they are tried. */
  readonly routes: readonly TransitionConfig[];
}

/** The main wizard, or one of its subflows. */
export interface Flow {
  /** Null for the main wizard. */
  readonly network: string | null;
  readonly spec: WizardSpec;
  /** A subflow's own settings lie over the main wizard's. */
  readonly settings: WizardSettings;
  readonly stages: ReadonlyMap<string, Stage>;
  readonly start: string;
}

/** Higher priority first, then subflows; the sort is stable, so written order settles the rest. */
const byPrecedence = (a: TransitionConfig, b: TransitionConfig): number =>
  (b.priority ?? 0) - (a.priority ?? 0) || Number(Boolean(b.subflow)) - Number(Boolean(a.subflow));

export function flowOf(network: string | null, spec: WizardSpec, inherited: WizardSettings | undefined): Flow {
  const settings = { ...inherited, ...spec.settings };
  const stages = (spec.stages ?? []).map(
    (stage): Stage => ({
      ...stage,
      responseTemplate: stage.intentConfirm?.proposalTemplate ?? stage.responseTemplate,
      fields: new Fields(stage, settings.extractionHints),
      routes: stage.isEnd ? [] : transitionsOf(stage).sort(byPrecedence),
    }),
  );
  const start = stages.find(({ isStart }) => isStart)?.name ?? '';
  return { network, spec, settings, stages: new Map(stages.map((stage) => [stage.name, stage])), start };
}
