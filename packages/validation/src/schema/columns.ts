import type { Field } from '@kn/data';
import { columnOf, jsonSchemaOf } from '@kn/data/internal';
import { ANYTHING, isAlwaysSet, type Rule } from './rule.js';

function foreignColumn(name: string, { foreign, required, nullable }: Rule): Field | undefined {
  return foreign && columnOf(name, jsonSchemaOf(foreign, 'output'), required && !nullable);
}

export function columnOfRule(name: string, rule: Rule): Field {
  const { type, bounds, generated } = rule;
  return (
    foreignColumn(name, rule) ?? {
      name,
      type: type === 'object' || type === 'array' ? 'json' : type,
      ...bounds,
      ...(isAlwaysSet(rule) && !generated && { required: true }),
      ...(generated && type === 'integer' && { autoIncrement: true }),
    }
  );
}

/** Whether a JSON column would give back something inside `rule` as text or as a float, without its type. */
export function nestsTypedValues(rule: Rule, depth = 0): boolean {
  const typed = (type: string): boolean => depth > 1 && ['datetime', 'binary', 'decimal'].includes(type);
  if (rule.foreign) {
    const column = foreignColumn('', rule);
    return column === undefined || typed(column.type);
  }
  const inner = [...(rule.fields?.values() ?? []), ...(rule.items ? [rule.items] : [])];
  return (!rule.plain && typed(rule.type)) || inner.some((child) => nestsTypedValues(child, depth + 1));
}

/** Bounds that were only observed are left out, since they bind no write. */
export function ruleOfColumn(field: Field): Rule {
  const { type, bits, precision, scale, length, required = false } = field;
  const declared = { bits: bits === 64 ? undefined : bits, precision, scale, length };
  const bounds = field.inferred || field.mixed ? [] : Object.entries(declared).filter(([, n]) => n !== undefined);
  const constant = field.default?.kind === 'constant' ? field.default.value : undefined;
  const generated = field.autoIncrement || field.generated || (field.default && constant === undefined);
  return {
    ...ANYTHING,
    type: field.mixed ? 'json' : type,
    required,
    nullable: !required,
    bounds: Object.fromEntries(bounds),
    ...(constant !== undefined && constant !== null && { default: constant }),
    ...(generated && { generated: true }),
  };
}
