import { ConfigurationError, type Value, type ValueObject } from '@kn/data';
import { checkOptions, isValueObject, parseJson, setOwn, stringifyJson } from '@kn/data/driver';
import { jsonSchemaOf } from '@kn/data/internal';
import type { ExportContext } from '../constraints/constraint.js';
import type { Rule } from '../schema/rule.js';
import { EXTENSION_VERSION, JSON_FORMS, type Unsupported } from './vocabulary.js';

const DIALECTS = {
  'draft-2020-12': { uri: 'https://json-schema.org/draft/2020-12/schema', definitions: '$defs' },
  'draft-07': { uri: 'http://json-schema.org/draft-07/schema#', definitions: 'definitions' },
} as const;

export interface ExportOptions {
  /** Defaults to `draft-2020-12`. */
  target?: keyof typeof DIALECTS;
  /** Hears of each check that JSON Schema cannot express, which is then left out and is no error. */
  onUnsupported?(unsupported: Unsupported): void;
}

/** These depend on their neighbours, or judge null as well, so they cannot join a schema that allows null. */
const APPLICATORS = ['anyOf', 'oneOf', 'not', 'if', '$ref', 'allOf'];

/** Adds a constraint's keywords, under `allOf` where they would clash with those that are there. */
function merge(json: ValueObject, keywords: ValueObject): void {
  const { allOf, 'x-kn': own, ...rest } = keywords;
  const clashes = (a: ValueObject, b: ValueObject): boolean => Object.keys(b).some((key) => Object.hasOwn(a, key));
  const aside = (part: ValueObject): void => {
    json.allOf = [...((json.allOf ?? []) as Value[]), part];
  };
  if (rest.$ref !== undefined || clashes(json, rest)) aside(rest);
  else Object.assign(json, rest);
  if (isValueObject(own)) {
    const known = (json['x-kn'] ?? {}) as ValueObject;
    if (clashes(known, own)) aside({ 'x-kn': own });
    else json['x-kn'] = { ...known, ...own };
  }
  for (const part of (allOf ?? []) as ValueObject[]) {
    if (part.type === undefined && part.properties === undefined) merge(json, part);
    else aside(part);
  }
}

function withNull(json: ValueObject, nullable: boolean): ValueObject {
  const types = json.type === undefined ? undefined : [json.type].flat().filter((type) => type !== 'null');
  if (!nullable)
    return types || json.enum ? json : { ...json, type: ['boolean', 'number', 'string', 'array', 'object'] };
  if (APPLICATORS.some((keyword) => keyword in json)) return { anyOf: [json, { type: 'null' }] };
  const choices = Array.isArray(json.enum) && !json.enum.includes(null) && { enum: [...json.enum, null] };
  return { ...json, ...(types && { type: [...types, 'null'] }), ...choices };
}

class Writer {
  readonly definitions: ValueObject = {};
  readonly #names = new Map<object, string>();

  constructor(
    readonly options: ExportOptions,
    readonly side: 'input' | 'output',
  ) {}

  get dialect(): (typeof DIALECTS)[keyof typeof DIALECTS] {
    return DIALECTS[this.options.target ?? 'draft-2020-12'];
  }

  #unsupported(path: readonly string[], what: string): void {
    const at = path.join('.');
    const message = `JSON Schema cannot say that ${at === '' ? 'a record' : `"${at}"`} must ${what}.`;
    if (this.options.onUnsupported) this.options.onUnsupported({ at, message });
    else throw new ConfigurationError(`${message} To leave such checks out, pass onUnsupported.`, { field: at });
  }

  #define(owner: object, write: () => ValueObject): string {
    let name = this.#names.get(owner);
    if (name === undefined) {
      name = `schema${this.#names.size + 1}`;
      this.#names.set(owner, name);
      this.definitions[name] = write();
    }
    return `#/${this.dialect.definitions}/${name}`;
  }

  #isListed(rule: Rule): boolean {
    const filled = rule.default !== undefined;
    if (this.side === 'output' ? filled : filled || rule.generated) return this.side === 'output';
    if (!rule.foreign || rule.required) return rule.required && !rule.generated;
    return 'issues' in rule.foreign['~standard'].validate(undefined);
  }

  #foreign({ foreign }: Rule, path: readonly string[]): ValueObject {
    const { $schema: _, ...json } = (foreign && jsonSchemaOf(foreign, this.side)) ?? { $ref: '' };
    if (!stringifyJson(json).includes('"$ref"') && this.dialect.definitions === '$defs') return json;
    this.#unsupported(path, `pass its ${foreign?.['~standard'].vendor} schema`);
    return {};
  }

  #members(rule: Rule, path: readonly string[]): ValueObject {
    const properties: ValueObject = {};
    const required: string[] = [];
    for (const [name, member] of rule.fields ?? []) {
      const listed = this.#isListed(member);
      const neverNull = !listed && !member.nullable && path.length === 0 && !member.plain && !member.foreign;
      setOwn(properties, name, this.write(member, [...path, name], neverNull ? { nullable: false } : {}));
      if (listed) required.push(name);
    }
    return {
      ...(rule.fields && { properties }),
      ...(required.length > 0 && { required }),
      ...(rule.strict && { additionalProperties: false }),
    };
  }

  write(rule: Rule, path: readonly string[], marks: ValueObject = {}): ValueObject {
    const { type, description, foreign } = rule;
    const { named, ...form } = JSON_FORMS[type];
    const own = { ...(named && { type }), ...rule.bounds, ...(rule.generated && { generated: true }), ...marks };
    const json: ValueObject = foreign ? this.#foreign(rule, path) : { ...form, ...this.#members(rule, path) };
    if (rule.bounds.length !== undefined) json.maxLength = rule.bounds.length;
    if (rule.items) json.items = this.write(rule.items, [...path, 'items']);
    if (Object.keys(own).length > 0) json['x-kn'] = own;
    const context: ExportContext = {
      type,
      draft7: this.options.target === 'draft-07',
      write: (inner) => this.write(inner as Rule, path.length > 0 ? path : ['*']),
      define: (owner, write) => this.#define(owner, write),
    };
    for (const constraint of rule.constraints) {
      const keywords = constraint.toKeywords(context);
      if (keywords) merge(json, keywords);
      else this.#unsupported(path, constraint.describe());
    }
    if (typeof rule.default === 'function') this.#unsupported(path, 'get its default from a function');
    return {
      ...(description !== undefined && { description }),
      ...(foreign && !rule.nullable ? json : withNull(json, rule.nullable)),
      ...(rule.default !== undefined && typeof rule.default !== 'function' && { default: rule.default }),
    };
  }
}

/** Plain JSON, but for a bound or a choice that only a `bigint` or a `Decimal` holds exactly. */
export function exportSchema(
  rule: Rule,
  title: string | undefined,
  options: ExportOptions,
  side: 'input' | 'output',
): ValueObject {
  checkOptions(options, { target: Object.keys(DIALECTS), onUnsupported: 'function' }, 'toJSONSchema');
  const writer = new Writer(options, side);
  const body = writer.write(rule, []);
  const { dialect, definitions } = writer;
  const extended = stringifyJson([body, definitions]).includes('"x-kn":');
  return parseJson(
    stringifyJson({
      $schema: dialect.uri,
      ...(extended && { 'x-kn-version': EXTENSION_VERSION }),
      ...(title !== undefined && { title }),
      ...body,
      ...(Object.keys(definitions).length > 0 && { [dialect.definitions]: definitions }),
    }),
  ) as ValueObject;
}
