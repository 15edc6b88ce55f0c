import type { MemoryBank, WizardTransform } from '@kn/artifacts';
import type { Value, ValueObject } from '@kn/data';
import { either, isPlain, list, map, name, number, object, orFunction, record, type Shape, text } from './shape.js';

/** The target of a transition that starts a subflow, and then comes back to its own stage. */
export const SUBFLOW_TARGET = '_subflow';

/** A condition in code. It sees a copy of the data, and what it returns is judged by Python's truthiness. */
export type ConditionFunction = (data: ValueObject, context: { bank(name: string): MemoryBank }) => unknown;

/** A function, or the name of a registered one, with its `config` if it needs any. */
export type TransformStep = string | WizardTransform | { readonly name: string; readonly config?: ValueObject };

export interface SubflowConfig {
  network: string;
  /** Defaults to the transition's target, or for `_subflow`, to its own stage. */
  returnStage?: string;
  /** From the parent's names to the subflow's. */
  dataMapping?: Readonly<Record<string, string>>;
  /** From the subflow's names to the parent's. */
  resultMapping?: Readonly<Record<string, string>>;
}

export interface TransitionConfig {
  target: string;
  /** A Python expression, or a function. Without one, the transition always passes. */
  condition?: string | boolean | ConditionFunction;
  transform?: TransformStep | readonly TransformStep[];
  /** The highest is tried first. Defaults to 0. */
  priority?: number;
  /** Values for empty fields: a template, `{ from_field }`, or any other value as it is. */
  derive?: Readonly<Record<string, Value>>;
  /** Goes to the transforms as `context.config`, and into the audit trail. */
  metadata?: ValueObject;
  subflow?: SubflowConfig;
}

const STEP = either((value) => (isPlain(value) ? record({ name, config: object }, 'name') : orFunction(name)));

export const TRANSITION: Shape = record<TransitionConfig>(
  {
    target: name,
    condition: either((value) => (typeof value === 'boolean' ? () => value : orFunction(text))),
    transform: either((value) => (Array.isArray(value) ? list(STEP) : STEP)),
    priority: number,
    derive: object,
    metadata: object,
    subflow: record<SubflowConfig>(
      { network: name, returnStage: name, dataMapping: map(name), resultMapping: map(name) },
      'network',
    ),
  },
  'target',
);

export const stepsOf = ({ transform = [] }: TransitionConfig): TransformStep[] => [transform].flat();

export const stepName = (step: TransformStep): string => (typeof step === 'string' ? step : step.name || 'anonymous');
