import {
  ConfigurationError,
  type DataRecord,
  type Field,
  type Layout,
  type RecordSchema,
  type ValueObject,
} from '@kn/data';
import { checkOptions, invalidRecord, suggest } from '@kn/data/driver';
import { jsonSchemaOf } from '@kn/data/internal';
import { constraintList } from '../constraints/constraint.js';
import { SeenValues } from '../constraints/seen-values.js';
import { type ExportOptions, exportSchema } from '../json-schema/export.js';
import { type ImportOptions, importSchema } from '../json-schema/import.js';
import type { ValidationResult } from '../result.js';
import type { Check } from '../run.js';
import { columnOfRule, nestsTypedValues, ruleOfColumn } from './columns.js';
import { compile } from './compile.js';
import type { FieldOptions, FieldSpec, FieldSpecs, TypeName } from './definition.js';
import { type InferOptions, type InferSource, inferRules } from './infer.js';
import { isStandardSchema, ruleOf, rulesOf } from './normalize.js';
import type { SchemaOptions, ValidateOptions } from './options.js';
import { ANYTHING, type Rule } from './rule.js';
import type { Flatten, With } from './typing.js';
import { type StandardProps, standardOf, validateRecord } from './validator.js';

type Validated<R, T extends object> = R extends DataRecord<object> ? DataRecord<T> : T;

type Added<N extends string, Spec> = { [K in N]: Spec };

const RECORD: Rule = { ...ANYTHING, type: 'object', required: true, nullable: false };

/** The class of every `Schema`. It is exported so that declaration files can name it. */
export class SchemaOf<T extends object = ValueObject, In extends object = T> {
  readonly name: string | undefined;
  readonly '~standard': StandardProps<T, In>;
  readonly #coerce: boolean;
  #rule: Rule;
  #check: Check | undefined;

  constructor(first: string | SchemaOptions = {}, rest: Omit<SchemaOptions, 'name'> = {}) {
    const options = typeof first === 'string' ? { ...rest, name: first } : first;
    const kinds = { fields: 'object', strict: 'boolean', coerce: 'boolean', constraints: 'any' } as const;
    checkOptions(options, { name: 'string', description: 'string', ...kinds }, 'Schema');
    const { description, strict } = options;
    const constraints = constraintList(options.constraints ?? [], 'The option "constraints" of Schema');
    this.name = options.name;
    this.#coerce = options.coerce ?? false;
    this.#rule = { ...RECORD, fields: rulesOf(options.fields ?? {}), constraints, strict, description };
    const write = (side: 'input' | 'output') => (given: { target: string }) =>
      exportSchema(this.#rule, this.name, { target: given.target as ExportOptions['target'] }, side);
    const jsonSchema = { input: write('input'), output: write('output') };
    this['~standard'] = { ...standardOf((value) => this.validate(value) as ValidationResult<T>), jsonSchema };
  }

  static #of<T extends object, In extends object = T>(rule: Rule, options: SchemaOptions): SchemaOf<T, In> {
    const schema = new SchemaOf<T, In>(options);
    schema.#rule = rule;
    return schema;
  }

  /** Reads JSON Schema, of draft 4 to 2020-12. A keyword that would not be enforced is an error. */
  static fromJSONSchema(json: unknown, options: ImportOptions = {}): SchemaOf {
    const { rule, title } = importSchema(json, options);
    return SchemaOf.#of(rule, { name: title, coerce: options.coerce });
  }

  /** The schema of a table with these columns. */
  static fromFields(fields: readonly Field[], options: Pick<SchemaOptions, 'name' | 'strict'> = {}): SchemaOf {
    const rules = new Map(fields.map((field) => [field.name, ruleOfColumn(field)]));
    return SchemaOf.#of({ ...RECORD, fields: rules, strict: options.strict }, options);
  }

  /** The schema of a collection, or of any records. A field that always has a value is required. */
  static async infer(source: InferSource, options: InferOptions = {}): Promise<SchemaOf> {
    const fields = await inferRules(source, options);
    return SchemaOf.#of({ ...RECORD, fields }, { name: 'info' in source ? source.info.name : undefined });
  }

  /** The fields of another library's schema, as far as its Standard JSON Schema tells them. Refinements are lost. */
  static from(schema: RecordSchema): SchemaOf {
    if (schema instanceof SchemaOf) return schema;
    const json = isStandardSchema(schema) ? jsonSchemaOf(schema, 'input') : undefined;
    if (json) return SchemaOf.fromJSONSchema(json, { nulls: 'value', onUnsupported: () => undefined });
    throw new ConfigurationError(
      'This schema cannot list its fields. Give a Schema, or one that offers Standard JSON Schema, as zod and ArkType do; for valibot, wrap it in toStandardJsonSchema.',
    );
  }

  /** The whole record's settled definition. */
  get rule(): Rule {
    return this.#rule;
  }

  get fields(): ReadonlyMap<string, Rule> {
    return this.#rule.fields ?? new Map();
  }

  /** `document` if there are no fields, or if a JSON column would lose the type of a nested instant, decimal or bytes. */
  get layout(): Layout | undefined {
    return this.fields.size === 0 || nestsTypedValues(this.#rule) ? 'document' : undefined;
  }

  /** Adds a field to this schema, and returns it with the wider type. For a new schema, use `extend`. */
  field<N extends string, const Spec extends FieldSpec>(
    name: N,
    spec: Spec,
  ): SchemaOf<With<T, Added<N, Spec>, 'output'>, With<In, Added<N, Spec>, 'input'>>;
  field<N extends string, const Type extends TypeName | RecordSchema, const Options extends FieldOptions>(
    name: N,
    type: Type,
    options: Options,
  ): SchemaOf<
    With<T, Added<N, Options & { type: Type }>, 'output'>,
    With<In, Added<N, Options & { type: Type }>, 'input'>
  >;
  field(name: string, spec: FieldSpec, options?: FieldOptions): unknown {
    if (typeof name !== 'string') throw new ConfigurationError("A field's name must be text.");
    if (this.fields.has(name)) {
      throw new ConfigurationError(`The schema already has a field "${name}". To replace it in a copy, use extend().`);
    }
    const rule = ruleOf(options ? ({ ...options, type: spec } as FieldSpec) : spec, [name]);
    this.#rule = { ...this.#rule, fields: new Map(this.fields).set(name, rule) };
    this.#check = undefined;
    return this;
  }

  #copy<U extends object, V extends object>(changes: Partial<Rule>): SchemaOf<U, V> {
    return SchemaOf.#of({ ...this.#rule, ...changes }, { name: this.name, coerce: this.#coerce });
  }

  /** A new schema with these fields added or replaced. */
  extend<const F extends FieldSpecs>(fields: F): SchemaOf<With<T, F, 'output'>, With<In, F, 'input'>> {
    return this.#copy({ fields: new Map([...this.fields, ...rulesOf(fields)]) });
  }

  #subset(names: readonly string[], keep: boolean): Map<string, Rule> {
    const unknown = names.find((name) => !this.fields.has(name));
    if (unknown === undefined) return new Map([...this.fields].filter(([name]) => names.includes(name) === keep));
    throw new ConfigurationError(`The schema has no field "${unknown}". ${suggest(unknown, this.fields.keys())}`);
  }

  /** A new schema without these fields. */
  omit<K extends keyof T & string>(...names: K[]): SchemaOf<Flatten<Omit<T, K>>, Flatten<Omit<In, K>>> {
    return this.#copy({ fields: this.#subset(names, false) });
  }

  /** A new schema that checks only these fields: it is not strict, and has no constraints on the whole record. */
  pick<K extends keyof T & string>(...names: K[]): SchemaOf<Pick<T, K>, Pick<In, K & keyof In>> {
    return this.#copy({ fields: this.#subset(names, true), strict: false, constraints: [] });
  }

  #validate<R>(input: unknown, options: ValidateOptions | undefined, seen?: SeenValues): ValidationResult<R> {
    if (options) checkOptions(options, { coerce: 'boolean' }, 'validate');
    this.#check ??= compile(this.#rule);
    return validateRecord(this.#check, input, options?.coerce ?? this.#coerce, seen);
  }

  /** Checks a plain object or a `DataRecord`, never changing it. The value is a copy only if something was filled in. */
  validate<R>(record: R, options?: ValidateOptions): ValidationResult<Validated<R, T>> {
    return this.#validate(record, options);
  }

  /** One result for each record. `Unique` holds across them. */
  validateMany<R>(records: Iterable<R>, options?: ValidateOptions): ValidationResult<Validated<R, T>>[] {
    const seen = new SeenValues();
    return Array.from(records, (record) => this.#validate(record, options, seen));
  }

  /** The valid value, or a `RecordValidationError` with every issue. */
  parse<R>(record: R, options?: ValidateOptions): Validated<R, T> {
    const result = this.validate(record, options);
    if (result.valid) return result.value;
    throw invalidRecord(result.errors);
  }

  /** This schema for one stream of records, across which `Unique` holds. */
  forStream(): RecordSchema<T, In> {
    const seen = new SeenValues();
    return { '~standard': standardOf((value) => this.#validate<T>(value, undefined, seen)) };
  }

  /** The columns of a table for these records. */
  toFields(): Field[] {
    return [...this.fields].map(([name, rule]) => columnOfRule(name, rule));
  }

  /** Describes the plain JSON form of the records. A check that JSON Schema cannot express is an error. */
  toJSONSchema(options: ExportOptions = {}): ValueObject {
    return exportSchema(this.#rule, this.name, options, 'input');
  }
}
