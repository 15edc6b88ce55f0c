import { KnError } from '@kn/data';
import { suggest } from '@kn/data/driver';
import type { WizardSettings } from '../config/settings.js';
import type { StageConfig } from '../config/stage-config.js';
import { Fields } from '../extraction/fields.js';
import { duplicatesIn, type Findings } from './findings.js';

/** Each gives what is wrong with a stage, as the rest of a sentence that starts with its name. */
type Rule = (stage: StageConfig, settings: WizardSettings) => string | false | undefined;

const ERRORS: readonly Rule[] = [
  ({ reasoning }) =>
    !['single', 'react', undefined].includes(reasoning) && `has invalid reasoning value '${reasoning}'`,
  ({ mode }) => !['conversation', 'structured', undefined].includes(mode) && `has invalid mode value '${mode}'`,
  ({ collectionMode, collectionConfig, schema }) =>
    collectionMode === 'collection' &&
    !(collectionConfig && schema) &&
    'collects, so it needs "collection_config" and "schema"',
  ({ contextGeneration: context }) =>
    context &&
    (context.variable === undefined
      ? context.prompt !== undefined || !context.variables
      : context.prompt === undefined) &&
    'needs "variables", or "variable" with "prompt", in its context_generation',
  ({ intentConfirm, intentDetection, responseTemplate, schema }) =>
    intentConfirm &&
    (intentDetection ?? responseTemplate ?? schema) !== undefined &&
    'has intent_confirm, which takes the place of intent_detection, response_template and schema. Remove those',
  ({ intentDetection }) => {
    const [id] = duplicatesIn(intentDetection?.intents.map(({ id }) => id) ?? []);
    return id && `has two intents named '${id}'`;
  },
];

const WARNINGS: readonly Rule[] = [
  ({ maxIterations, reasoning }, { toolReasoning }) =>
    maxIterations !== undefined &&
    !reasoning &&
    toolReasoning !== 'react' &&
    'sets max_iterations but has no reasoning mode',
  ({ tools, responseTemplate, llmAssist, mode }) =>
    Boolean(tools?.length && responseTemplate && !llmAssist && mode !== 'conversation') &&
    'has tools, but its response_template bypasses the model that would call them',
  ({ skipDefault, canSkip }) => skipDefault !== undefined && !canSkip && 'sets skip_default but not can_skip',
  ({ llmAssistPrompt, llmAssist }) =>
    llmAssistPrompt !== undefined && !llmAssist && 'sets llm_assist_prompt but not llm_assist',
  ({ confirmOnNewData, responseTemplate, confirmationTemplate }) =>
    confirmOnNewData &&
    !(responseTemplate ?? confirmationTemplate) &&
    'sets confirm_on_new_data but has no template to confirm with',
  ({ collectionConfig, collectionMode }) =>
    collectionConfig && collectionMode !== 'collection' && 'sets collection_config but not collection_mode: collection',
  ({ mode, schema }) => mode === 'conversation' && schema && 'is a conversation, so its schema is never extracted',
  ({ intentDetection: detection }) => {
    const idle =
      detection?.method !== 'llm' &&
      !detection?.llmFallback &&
      detection?.intents.find(({ keywords }) => !keywords?.length);
    return idle ? `can never detect the intent '${idle.id}', which has no keywords` : undefined;
  },
];

function checkFields(stage: StageConfig, { errors, warnings }: Findings): void {
  try {
    const fields = new Fields(stage, {}, warnings);
    const { captureMode, skipDefault } = stage;
    if (captureMode === 'verbatim' && fields.main === undefined) {
      errors.push(`Stage '${stage.name}' captures verbatim, so its schema needs one field, or one that is required`);
    }
    const isBare = skipDefault !== undefined && (typeof skipDefault !== 'object' || Array.isArray(skipDefault));
    if (isBare && fields.main === undefined) {
      errors.push(
        `Stage '${stage.name}' has no single field for its skip_default. Give an object of fields and values`,
      );
    }
  } catch (error) {
    if (!KnError.is(error)) throw error;
    errors.push(error.message);
  }
}

export function checkStage(stage: StageConfig, settings: WizardSettings, findings: Findings): void {
  const broken = (rules: readonly Rule[]): string[] =>
    rules.flatMap((rule) => rule(stage, settings) || []).map((problem) => `Stage '${stage.name}' ${problem}`);
  findings.errors.push(...broken(ERRORS));
  findings.warnings.push(...broken(WARNINGS));
  checkFields(stage, findings);
  const bank = stage.collectionConfig?.bankName;
  if (bank !== undefined && !findings.banks.has(bank)) {
    findings.errors.push(
      `Stage '${stage.name}' fills the bank '${bank}', which is not in settings.banks. ${suggest(bank, findings.banks)}`,
    );
  }
}
