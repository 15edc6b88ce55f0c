import { KnError } from '@kn/data';
import { showValue, suggest } from '@kn/data/driver';
import { Condition } from '../conditions/condition.js';
import { snakeCase } from '../config/shape.js';
import type { StageConfig } from '../config/stage-config.js';
import { transitionsOf, type WizardSpec } from '../config/wizard-spec.js';
import { Template } from '../templates/template.js';
import type { Findings } from './findings.js';

type Sources = Readonly<Record<string, readonly unknown[]>>;

function templatesOf(stage: StageConfig): Sources {
  const { contextGeneration: context, intentConfirm: proposal } = stage;
  const keys = ['prompt', 'responseTemplate', 'confirmationTemplate', 'helpText', 'llmAssistPrompt'] as const;
  return {
    ...Object.fromEntries(keys.map((key) => [snakeCase(key), [stage[key]]])),
    suggestions: stage.suggestions ?? [],
    context_generation: [context?.prompt, ...Object.values(context?.variables ?? {})],
    intent_confirm: [proposal?.proposalTemplate, proposal?.onNoMatch?.clarificationTemplate],
    done_prompt: [stage.collectionConfig?.donePrompt],
    derive: transitionsOf(stage).flatMap(({ derive = {} }) => Object.values(derive)),
  };
}

function check(owner: string, lead: string, compile: () => { banks: ReadonlySet<string> }, findings: Findings): void {
  try {
    for (const bank of compile().banks) {
      if (findings.banks.has(bank)) continue;
      findings.errors.push(
        `${owner} reads the bank '${bank}', which is not in settings.banks. ${suggest(bank, findings.banks)}`,
      );
    }
  } catch (error) {
    if (!KnError.is(error)) throw error;
    findings.errors.push(`${lead}${error.message}`);
  }
}

function checkTemplates(owner: string, templates: Sources, findings: Findings): void {
  for (const [key, sources] of Object.entries(templates)) {
    for (const source of sources) {
      if (typeof source === 'string') check(owner, `${owner}: `, () => new Template(source, `its ${key}`), findings);
    }
  }
}

/** Parses every condition and template, so that a bad one never waits for a user to reach it. */
export function checkExpressions({ stages = [], settings }: WizardSpec, findings: Findings): void {
  for (const stage of stages) {
    const owner = `Stage '${stage.name}'`;
    checkTemplates(owner, templatesOf(stage), findings);
    for (const { condition } of transitionsOf(stage)) {
      if (typeof condition !== 'string') continue;
      check(owner, `${owner} has a bad condition ${showValue(condition)}: `, () => new Condition(condition), findings);
    }
  }
  for (const { target, template, transform } of settings?.derivations ?? []) {
    const owner = `The derivation of '${target}'`;
    if (transform === 'template' && template === undefined) findings.errors.push(`${owner} needs a "template"`);
    checkTemplates(owner, { template: [template] }, findings);
  }
}
