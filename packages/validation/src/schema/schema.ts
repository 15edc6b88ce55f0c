import type { ValueObject } from '@kn/data';
import type { FieldSpecs } from './definition.js';
import type { SchemaOptions } from './options.js';
import { SchemaOf } from './schema-of.js';
import type { Shape } from './typing.js';

/** The fields of a record and the conditions on them. It is a Standard Schema that takes `In` and gives `T`. */
export type Schema<T extends object = ValueObject, In extends object = T> = SchemaOf<T, In>;

type Built<F> = Schema<Shape<F, 'output'>, Shape<F, 'input'>>;

// A class cannot give its instances a type that is computed from its constructor's arguments.
interface SchemaConstructor extends Pick<typeof SchemaOf, 'from' | 'fromFields' | 'fromJSONSchema' | 'infer'> {
  new <const F extends FieldSpecs = Record<never, never>>(options?: SchemaOptions<F>): Built<F>;
  new <const F extends FieldSpecs = Record<never, never>>(
    name: string,
    options?: Omit<SchemaOptions<F>, 'name'>,
  ): Built<F>;
}

/**
 * @example
 * const user = new Schema('User')
 *   .field('name', 'string', { required: true })
 *   .field('age', 'integer', { constraints: [new Range({ min: 0, max: 150 })] });
 * const same = new Schema({ fields: { name: { type: 'string', required: true }, age: 'integer' } });
 * user.validate({ name: 'Ada', age: 200 }).errors; // [{ path: ['age'], code: 'range', message, value: 200 }]
 */
export const Schema = SchemaOf as unknown as SchemaConstructor;
