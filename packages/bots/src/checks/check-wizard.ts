import type { WizardSettings } from '../config/settings.js';
import { read } from '../config/shape.js';
import { gatherSubflows } from '../config/subflow-files.js';
import { banksOf, WIZARD, type WizardDocument, type WizardSpec } from '../config/wizard-spec.js';
import { checkBanks } from './banks.js';
import { checkExpressions } from './expressions.js';
import type { Findings } from './findings.js';
import { checkGraph } from './graph.js';
import { checkStage } from './stages.js';
import { checkTasks } from './tasks.js';

export interface CheckedWizard {
  readonly spec: WizardSpec;
  readonly subflows: ReadonlyMap<string, WizardSpec>;
  readonly errors: string[];
  readonly warnings: string[];
}

function idleSettings(settings: WizardSettings): string[] {
  const { scopeEscalation, recovery, extractionScope, extractionHints } = settings;
  const pipeline = recovery?.pipeline;
  return [
    settings.skipBuiltinGrounding &&
      !settings.mergeFilter &&
      'skip_builtin_grounding does nothing without a merge_filter',
    settings.sectionToStageMapping &&
      !settings.allowPostCompletionEdits &&
      'section_to_stage_mapping does nothing without allow_post_completion_edits',
    extractionHints?.booleanRecovery &&
      !pipeline?.includes('boolean_recovery') &&
      'extraction_hints.boolean_recovery does nothing until recovery.pipeline lists boolean_recovery',
    scopeEscalation?.enabled &&
      pipeline?.includes('scope_escalation') === false &&
      `scope_escalation never widens ${extractionScope ?? 'the scope'}, since recovery.pipeline does not list it`,
  ].filter((line) => typeof line === 'string');
}

function checkFlow(spec: WizardSpec, inherited: WizardSettings | undefined, findings: Findings): void {
  const settings = { ...inherited, ...spec.settings };
  checkGraph(spec, findings);
  for (const stage of spec.stages ?? []) checkStage(stage, settings, findings);
  checkExpressions(spec, findings);
  checkTasks(spec, findings);
  if (spec.settings) findings.warnings.push(...idleSettings(settings));
}

/** Everything that can be known about a wizard before it runs. `folder` holds the files of its subflows. */
export function checkWizard(document: WizardDocument, folder: string | undefined): CheckedWizard {
  const [errors, warnings]: [string[], string[]] = [[], []];
  const spec = read<WizardSpec>(WIZARD, document, { spelling: 'code', subject: 'The wizard', warnings });
  const subflows = gatherSubflows(spec, folder, { errors, warnings });
  const known = { subflows, banks: new Set(banksOf([spec, ...subflows.values()]).keys()) };
  checkBanks([spec, ...subflows.values()], errors);
  checkFlow(spec, undefined, { errors, warnings, ...known });
  for (const [network, subflow] of subflows) {
    const own: Findings = { errors: [], warnings: [], ...known };
    checkFlow(subflow, spec.settings, own);
    if (!subflow.stages?.some(({ isEnd }) => isEnd)) own.errors.push('It needs an end stage, to return from');
    errors.push(...own.errors.map((line) => `Subflow '${network}': ${line}`));
    warnings.push(...own.warnings.map((line) => `Subflow '${network}': ${line}`));
  }
  return { spec, subflows, errors, warnings };
}
