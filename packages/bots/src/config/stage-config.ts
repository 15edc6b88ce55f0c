import type { Value, ValueObject } from '@kn/data';
import type { JsonSchema } from '@kn/llm';
import { NAVIGATION, type NavigationConfig, SCOPE, type Scope } from './settings.js';
import { flag, json, list, map, name, object, oneOf, phrase, record, type Shape, size, text } from './shape.js';
import { TRANSITION, type TransitionConfig } from './transition-config.js';

export interface IntentConfig {
  id: string;
  /** Whole words or phrases. One that the user negates does not count. */
  keywords?: readonly string[];
  /** For the model. */
  description?: string;
}

export interface IntentDetectionConfig {
  /** Defaults to `keyword`. */
  method?: 'keyword' | 'llm';
  intents: readonly IntentConfig[];
  /** Asks the model when no keyword matches. */
  llmFallback?: boolean;
}

export const INTENT_DETECTION: Shape = record<IntentDetectionConfig>(
  {
    method: oneOf('keyword', 'llm'),
    intents: list(record<IntentConfig>({ id: name, keywords: list(phrase), description: text }, 'id')),
    llmFallback: flag,
  },
  'intents',
);

export interface ProposalIntent extends Omit<IntentConfig, 'id'> {
  target: string;
  /** A text field to extract from a reply with this intent. */
  extract?: string;
  llmFallback?: boolean;
}

/** A proposal, and the stage that each answer leads to. `accept` and `decline` come with keywords. */
export interface IntentConfirmConfig {
  proposalTemplate: string;
  intents: Readonly<Record<string, ProposalIntent>>;
  onNoMatch?: { target?: string; clarificationTemplate?: string };
}

const PROPOSAL_INTENT = record<ProposalIntent>(
  { target: name, keywords: list(phrase), description: text, extract: name, llmFallback: flag },
  'target',
);

/** Template variables that the model writes: several in `variables`, or one by `variable` and `prompt`. */
export interface ContextGenerationConfig {
  variables?: Readonly<Record<string, string>>;
  variable?: string;
  prompt?: string;
  model?: string;
  /** Stands in when the model fails or says nothing. Without it, a failure fails the turn. */
  fallback?: string;
}

export interface TaskConfig {
  id: string;
  description?: string;
  /** Whether it counts towards `taskProgress`. Defaults to true. */
  required?: boolean;
  dependsOn?: readonly string[];
  completedBy?: 'field' | 'field_extraction' | 'tool' | 'tool_result' | 'stage_exit';
  fieldName?: string;
  toolName?: string;
  /** For `stage_exit`. Defaults to the stage that lists the task. */
  stage?: string;
}

export const TASK: Shape = record<TaskConfig>(
  {
    id: name,
    description: text,
    required: flag,
    dependsOn: list(name),
    completedBy: oneOf('field', 'field_extraction', 'tool', 'tool_result', 'stage_exit'),
    fieldName: name,
    toolName: name,
    stage: name,
  },
  'id',
);

export interface CollectionConfig {
  bankName: string;
  /** Whole messages. Defaults to `done` and `finished`. */
  doneKeywords?: readonly string[];
  /** A template for the reply after each record. */
  donePrompt?: string;
}

/** One step of a wizard. docs/bots.md describes each key. */
export interface StageConfig {
  name: string;
  prompt?: string;
  label?: string;
  isStart?: boolean;
  isEnd?: boolean;
  mode?: 'conversation' | 'structured';
  schema?: JsonSchema;
  transitions?: readonly TransitionConfig[];
  canSkip?: boolean;
  skipDefault?: Value;
  canGoBack?: boolean;
  navigation?: NavigationConfig;
  autoAdvance?: boolean;
  confirmFirstRender?: boolean;
  confirmOnNewData?: boolean;
  responseTemplate?: string;
  confirmationTemplate?: string;
  suggestions?: readonly string[];
  helpText?: string;
  llmAssist?: boolean;
  llmAssistPrompt?: string;
  contextGeneration?: ContextGenerationConfig;
  tools?: readonly string[];
  reasoning?: 'single' | 'react';
  maxIterations?: number;
  storeTrace?: boolean;
  verbose?: boolean;
  captureMode?: 'auto' | 'verbatim' | 'extract';
  skipExtraction?: boolean;
  extractionModel?: string;
  extractionScope?: Scope;
  extractionGrounding?: boolean;
  intentDetection?: IntentDetectionConfig;
  intentConfirm?: IntentConfirmConfig;
  collectionMode?: 'single' | 'collection';
  collectionConfig?: CollectionConfig;
  tasks?: readonly TaskConfig[];
  /** Your own notes, which `getWizardState` gives back. */
  metadata?: ValueObject;
}

export const STAGE: Shape = record<StageConfig>(
  {
    name,
    prompt: text,
    label: phrase,
    isStart: flag,
    isEnd: flag,
    mode: text,
    schema: object,
    transitions: list(TRANSITION),
    canSkip: flag,
    skipDefault: json,
    canGoBack: flag,
    navigation: NAVIGATION,
    autoAdvance: flag,
    confirmFirstRender: flag,
    confirmOnNewData: flag,
    responseTemplate: text,
    confirmationTemplate: text,
    suggestions: list(phrase),
    helpText: text,
    llmAssist: flag,
    llmAssistPrompt: text,
    contextGeneration: record<ContextGenerationConfig>({
      variables: map(text),
      variable: name,
      prompt: text,
      model: name,
      fallback: text,
    }),
    tools: list(name),
    reasoning: text,
    maxIterations: size,
    storeTrace: flag,
    verbose: flag,
    captureMode: oneOf('auto', 'verbatim', 'extract'),
    skipExtraction: flag,
    extractionModel: name,
    extractionScope: SCOPE,
    extractionGrounding: flag,
    intentDetection: INTENT_DETECTION,
    intentConfirm: record<IntentConfirmConfig>(
      {
        proposalTemplate: text,
        intents: map(PROPOSAL_INTENT),
        onNoMatch: record({ target: name, clarificationTemplate: text }),
      },
      'proposalTemplate',
      'intents',
    ),
    collectionMode: oneOf('single', 'collection'),
    collectionConfig: record<CollectionConfig>(
      { bankName: name, doneKeywords: list(phrase), donePrompt: text },
      'bankName',
    ),
    tasks: list(TASK),
    metadata: object,
  },
  'name',
);
