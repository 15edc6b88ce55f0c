import type { BankConfig } from '@kn/artifacts';
import type { Value, ValueObject } from '@kn/data';
import type { JsonSchema } from '@kn/llm';
import { ARTIFACT, type ArtifactConfig, BANK } from './bank-config.js';
import {
  flag,
  leaf,
  list,
  map,
  name,
  oneOf,
  orFunction,
  phrase,
  ratio,
  record,
  type Shape,
  size,
  text,
} from './shape.js';

/** From the narrowest to the widest. */
const SCOPES = ['current_message', 'recent_messages', 'wizard_session'] as const;
export type Scope = (typeof SCOPES)[number];
export const SCOPE: Shape = oneOf(...SCOPES);

export type Command = 'back' | 'skip' | 'restart' | 'help';
export type NavigationConfig = { readonly [C in Command]?: { keywords?: readonly string[]; enabled?: boolean } };

const COMMAND = record({ keywords: list(phrase), enabled: flag });
export const NAVIGATION: Shape = record<NavigationConfig>({
  back: COMMAND,
  skip: COMMAND,
  restart: COMMAND,
  help: COMMAND,
});

/** An extracted value that is about to enter the wizard's data. */
export interface MergeCandidate {
  readonly field: string;
  readonly value: Value;
  readonly existing: Value | undefined;
  readonly message: string;
  readonly schema: JsonSchema;
  readonly data: ValueObject;
}

export type MergeDecision = boolean | { readonly value: Value };

/** Accepts a value, rejects it, or gives another in its place. */
export type MergeFilter = (candidate: MergeCandidate) => MergeDecision | Promise<MergeDecision>;

export interface ExtractionHints {
  enumNormalize?: boolean;
  normalizeThreshold?: number;
  rejectUnmatched?: boolean;
  booleanRecovery?: boolean;
}

/** The `x-extraction` of one field, which overrides the wizard's hints. */
export interface FieldHints extends Omit<ExtractionHints, 'enumNormalize'> {
  normalize?: boolean;
  grounding?: 'skip' | 'exact' | 'fuzzy';
  requireGrounded?: boolean;
  overlapThreshold?: number;
  affirmativeSignals?: readonly string[];
  negativeSignals?: readonly string[];
}

const HINTS = { normalizeThreshold: ratio, rejectUnmatched: flag, booleanRecovery: flag };

export const FIELD_HINTS: Shape = record<FieldHints>({
  ...HINTS,
  normalize: flag,
  grounding: oneOf('skip', 'exact', 'fuzzy'),
  requireGrounded: flag,
  overlapThreshold: ratio,
  affirmativeSignals: list(phrase),
  negativeSignals: list(phrase),
});

const RECOVERIES = ['derivation', 'boolean_recovery', 'scope_escalation', 'focused_retry'] as const;
export type Recovery = (typeof RECOVERIES)[number];

const REWRITES = [
  'copy',
  'lowercase',
  'uppercase',
  'title_case',
  'lower_hyphen',
  'lower_underscore',
  'template',
] as const;

/** Fills one field from another. */
export interface Derivation {
  source: string;
  target: string;
  /** Defaults to `copy`. */
  transform?: (typeof REWRITES)[number];
  template?: string;
  /** `always` also replaces what the user gave. */
  when?: 'target_missing' | 'target_empty' | 'always';
}

const DERIVATION = record<Derivation>(
  {
    source: name,
    target: name,
    transform: oneOf(...REWRITES),
    template: text,
    when: oneOf('target_missing', 'target_empty', 'always'),
  },
  'source',
  'target',
);

/** docs/bots.md describes each setting. */
export interface WizardSettings {
  extractionScope?: Scope;
  scopeEscalation?: {
    enabled?: boolean;
    escalationScope?: Exclude<Scope, 'current_message'>;
    recentMessagesCount?: number;
  };
  extractionGrounding?: boolean;
  groundingOverlapThreshold?: number;
  /** A function, or the name of one in the bot's `mergeFilters`. */
  mergeFilter?: string | MergeFilter;
  skipBuiltinGrounding?: boolean;
  conflictStrategy?: 'latest_wins' | 'first_wins';
  extractionHints?: ExtractionHints;
  recovery?: { pipeline?: readonly Recovery[] };
  derivations?: readonly Derivation[];
  autoAdvanceFilledStages?: boolean;
  navigation?: NavigationConfig;
  allowPostCompletionEdits?: boolean;
  sectionToStageMapping?: Readonly<Record<string, string>>;
  toolReasoning?: 'single' | 'react';
  maxToolIterations?: number;
  storeTrace?: boolean;
  verbose?: boolean;
  ephemeralKeys?: readonly string[];
  timeoutSeconds?: number;
  banks?: Readonly<Record<string, BankConfig>>;
  artifact?: ArtifactConfig;
}

export const SETTINGS: Shape = record<WizardSettings>({
  extractionScope: SCOPE,
  scopeEscalation: record({ enabled: flag, escalationScope: oneOf(...SCOPES.slice(1)), recentMessagesCount: size }),
  extractionGrounding: flag,
  groundingOverlapThreshold: ratio,
  mergeFilter: orFunction(name),
  skipBuiltinGrounding: flag,
  conflictStrategy: oneOf('latest_wins', 'first_wins'),
  extractionHints: record<ExtractionHints>({ ...HINTS, enumNormalize: flag }),
  recovery: record({ pipeline: list(oneOf(...RECOVERIES)) }),
  derivations: list(DERIVATION),
  autoAdvanceFilledStages: flag,
  navigation: NAVIGATION,
  allowPostCompletionEdits: flag,
  sectionToStageMapping: map(name),
  toolReasoning: oneOf('single', 'react'),
  maxToolIterations: size,
  storeTrace: flag,
  verbose: flag,
  ephemeralKeys: list(name),
  timeoutSeconds: leaf(
    'a number above 0, up to 86400',
    (value) => typeof value === 'number' && value > 0 && value <= 86_400,
  ),
  banks: map(BANK),
  artifact: ARTIFACT,
});
