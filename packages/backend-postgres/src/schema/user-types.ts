import type { Field } from '@kn/data';
import type { Extra, NativeType } from '@kn/data/driver';

/** The enum that a column holds, by itself or in an array. */
export function enumOf({ native }: Field): NativeType | undefined {
  return native?.labels ? native : native?.element?.native?.labels && native.element.native;
}

/** A type's name, with its labels if it holds an enum. */
export function typeDefinition(field: Field): string {
  const labels = enumOf(field)?.labels;
  return `${field.native?.type}${labels ? ` ${JSON.stringify(labels)}` : ''}`;
}

/** For a column whose type someone made. The `adapt` of a PostgreSQL that has the type, or makes it, keeps this extra. */
export function typeExtra(field: Field): Extra {
  const what = `the ${enumOf(field) ? 'enum ' : ''}type ${field.native?.type} of column "${field.name}"`;
  return { kind: 'type', what, rule: true, definition: typeDefinition(field) };
}
