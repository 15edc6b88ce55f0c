import type { CollectionSchema } from '@kn/data/driver';
import { dataknobsLayout, documentLayout } from './document-layout.js';
import { foreignLayout } from './foreign-layout.js';
import type { Layout } from './layout.js';
import { tableLayout } from './table-layout.js';

export const isForeign = ({ detected }: CollectionSchema): boolean => detected?.writtenBy !== undefined;

export function layoutOf(schema: CollectionSchema, merges = false): Layout {
  if (schema.layout === 'document') return isForeign(schema) ? dataknobsLayout : documentLayout;
  return isForeign(schema) ? foreignLayout(schema, merges) : tableLayout(schema);
}
