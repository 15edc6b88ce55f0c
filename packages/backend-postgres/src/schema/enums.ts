import type { Field } from '@kn/data';
import type { Extra, NativeType } from '@kn/data/driver';

/** The enum that a column holds, by itself or in an array. */
export function enumOf({ native }: Field): NativeType | undefined {
  return native?.labels ? native : native?.element?.native?.labels && native.element.native;
}

export const enumDefinition = ({ type, labels }: NativeType): string => `${type} ${JSON.stringify(labels)}`;

/** Only another PostgreSQL keeps a column to an enum's labels. Its `adapt` says so by keeping this extra. */
export function enumExtra(field: Field): Extra[] {
  const type = enumOf(field);
  if (!type) return [];
  const what = `the enum type ${type.type} of column "${field.name}"`;
  return [{ kind: 'type', what, rule: true, definition: enumDefinition(type) }];
}
