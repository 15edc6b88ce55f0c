import { ConfigurationError, type Value, type ValueObject } from '@kn/data';
import { messageOf, valueAt } from '@kn/data/driver';
import { defineTool, type JsonSchema } from '@kn/llm';
import { type ExtractionHints, FIELD_HINTS, type FieldHints } from '../config/settings.js';
import { isPlain, read } from '../config/shape.js';
import type { StageConfig } from '../config/stage-config.js';

export interface Field {
  readonly name: string;
  readonly schema: JsonSchema;
  /** The first type other than `null`. */
  readonly type: string | undefined;
  /** The enum of the field, or of its items. */
  readonly choices: readonly Value[] | undefined;
  readonly hints: FieldHints;
}

export const isFilled = (value: Value | undefined): boolean =>
  value !== undefined && value !== null && (typeof value !== 'string' || value.trim() !== '');

/** The check that tools run on their arguments, so a schema means the same in both places. */
function checkerOf(schema: JsonSchema): (data: ValueObject) => string[] {
  const tool = defineTool({ name: 'stage', description: 'A stage', schema, execute: () => undefined });
  return (data) => tool.parameterProblems(data);
}

function withoutEnum({ enum: _, ...schema }: JsonSchema): JsonSchema {
  return isPlain(schema.items) ? { ...schema, items: withoutEnum(schema.items) } : schema;
}

/** What a stage asks for. */
export class Fields {
  readonly schema: JsonSchema;
  readonly names: readonly string[];
  readonly required: readonly string[];
  /** The only field, or else the only required one. */
  readonly main: string | undefined;
  readonly #fields = new Map<string, Field>();
  readonly #defaults: FieldHints;
  readonly #checkValues: (data: ValueObject) => string[];
  readonly #checkWhole: (data: ValueObject) => string[];

  constructor(stage: Pick<StageConfig, 'name' | 'schema'>, hints: ExtractionHints = {}, warnings: string[] = []) {
    const { enumNormalize, ...shared } = hints;
    this.#defaults = { normalize: enumNormalize, ...shared };
    this.schema = stage.schema ?? {};
    try {
      checkerOf(this.schema)({});
    } catch (error) {
      const problem = messageOf((error as Error).cause ?? error);
      throw new ConfigurationError(`Stage '${stage.name}' has a schema that is not valid JSON Schema: ${problem}`);
    }
    const {
      properties = {},
      required = [],
      ...rest
    } = this.schema as { properties?: ValueObject; required?: string[] } & JsonSchema;
    if (rest.type !== undefined && rest.type !== 'object') {
      throw new ConfigurationError(
        `Stage '${stage.name}' needs a schema of type object, with a property for each field`,
      );
    }
    this.required = required;
    this.names = [...new Set([...Object.keys(properties), ...required])];
    this.main = [this.names, required].find(({ length }) => length === 1)?.[0];
    for (const name of this.names) {
      const given = valueAt(properties, [name]);
      const schema = isPlain(given) ? given : {};
      const place = { subject: `Stage '${stage.name}'`, path: ['stages', stage.name, name, 'x-extraction'], warnings };
      const own = read<FieldHints>(FIELD_HINTS, schema['x-extraction'] ?? {}, { spelling: 'code', ...place });
      const type = [schema.type].flat().find((word) => word !== 'null') as string | undefined;
      const choices = (schema.enum ?? valueAt(schema as ValueObject, ['items', 'enum'])) as Value[] | undefined;
      this.#fields.set(name, { name, schema, type, choices, hints: { ...this.#defaults, ...own } });
    }
    const enforced = Object.fromEntries(
      [...this.#fields.values()].map(({ name, schema, hints }) => [
        name,
        hints.rejectUnmatched === false ? withoutEnum(schema) : schema,
      ]),
    );
    const { $schema, $defs, definitions } = rest;
    this.#checkValues = checkerOf({ $schema, $defs, definitions, properties: enforced });
    this.#checkWhole = checkerOf({ ...rest, properties: enforced });
  }

  has(name: string): boolean {
    return this.#fields.has(name);
  }

  /** A field that the schema does not list has no type. */
  get(name: string): Field {
    return this.#fields.get(name) ?? { name, schema: {}, type: undefined, choices: undefined, hints: this.#defaults };
  }

  /** Whether extraction may set this key. Keys that start with `_` are the wizard's own, unless the schema lists them. */
  admits(name: string): boolean {
    return this.has(name) || (!name.startsWith('_') && this.schema.additionalProperties !== false);
  }

  missing(data: ValueObject, names: readonly string[] = this.required): string[] {
    return names.filter((name) => !isFilled(valueAt(data, [name])));
  }

  pick(data: ValueObject): ValueObject {
    return Object.fromEntries(Object.entries(data).filter(([name, value]) => this.has(name) && isFilled(value)));
  }

  problemsOf(name: string, value: Value): string[] {
    return this.#checkValues({ [name]: value });
  }

  /** What is wrong with the stage's values together, apart from missing ones. */
  problems(data: ValueObject): string[] {
    return this.#checkWhole(this.pick(data));
  }

  /** How a reply names the field. */
  describe(name: string): string {
    const { schema, choices } = this.get(name);
    const words = typeof schema.title === 'string' ? schema.title : name.replaceAll('_', ' ');
    return choices ? `${words} (${choices.join(', ')})` : words;
  }
}
