import type { Constraint } from '../constraints/constraint.js';
import type { FieldSpecs } from './definition.js';

export interface SchemaOptions<F extends FieldSpecs = FieldSpecs> {
  name?: string;
  description?: string;
  fields?: F;
  /** Refuses fields that the schema does not list. Otherwise they pass through; they are never stripped. */
  strict?: boolean;
  /** Converts values as `Coercer` does, also where the schema is used through Standard Schema. */
  coerce?: boolean;
  /** Constraints on the whole record, checked once its fields are valid. */
  constraints?: readonly Constraint[];
}

export interface ValidateOptions {
  coerce?: boolean;
}
