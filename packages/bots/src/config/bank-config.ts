import type { BankConfig } from '@kn/artifacts';
import { flag, list, map, name, object, oneOf, record, type Shape, size } from './shape.js';

export const BANK: Shape = record<BankConfig>({
  schema: object,
  maxRecords: size,
  duplicateStrategy: oneOf('allow', 'reject', 'merge'),
  matchFields: list(name),
});

/** One work product, made of fields of the wizard's data and of banks, which it calls sections. */
export interface ArtifactConfig {
  name: string;
  fields?: Readonly<Record<string, { required?: boolean }>>;
  sections?: Readonly<Record<string, BankConfig>>;
}

export const ARTIFACT: Shape = record<ArtifactConfig>(
  { name, fields: map(record({ required: flag })), sections: map(BANK) },
  'name',
);
