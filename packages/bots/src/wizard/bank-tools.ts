import type { MemoryBank } from '@kn/artifacts';
import { RecordNotFoundError, type ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { defineTool, type Tool } from '@kn/llm';

/** What a tool finds under `context.extra.wizard` when a wizard's stage runs it. */
export interface WizardToolContext {
  readonly stage: string;
  /** Changes are kept, and conditions see them from the next message on. */
  readonly data: ValueObject;
  bank(name: string): MemoryBank;
}

interface Call {
  bank_name: string;
  record_id: string;
  data: ValueObject;
}

function existing(bank: MemoryBank, id: string): ValueObject {
  const record = bank.get(id);
  if (record) return record.data;
  throw new RecordNotFoundError(`There is no record ${showValue(id)} in "${bank.name}". List the records first.`, {
    id,
  });
}

type Work = (bank: MemoryBank, call: Call, stage: string) => unknown;

const TOOLS: Readonly<Record<string, readonly [description: string, takes: readonly (keyof Call)[], work: Work]>> = {
  list_bank_records: [
    'Lists the records of a bank, with their ids.',
    [],
    (bank) => bank.all().map(({ recordId, data }) => ({ record_id: recordId, data })),
  ],
  add_bank_record: [
    'Adds a record to a bank.',
    ['data'],
    (bank, { data }, sourceStage) => ({ record_id: bank.add(data, { sourceStage }) }),
  ],
  update_bank_record: [
    'Changes the given fields of a record, and keeps the others.',
    ['record_id', 'data'],
    (bank, { record_id: id, data }, modifiedInStage) => ({
      updated: bank.update(id, { ...existing(bank, id), ...data }, { modifiedInStage }),
    }),
  ],
  remove_bank_record: [
    'Removes a record from a bank.',
    ['record_id'],
    (bank, { record_id: id }) => ({ data: existing(bank, id), removed: bank.remove(id) }),
  ],
};

/** Tools with which the model reads and edits these banks. */
export function bankTools(banks: readonly string[]): Tool[] {
  const types = { bank_name: { type: 'string', enum: banks }, record_id: { type: 'string' }, data: { type: 'object' } };
  return Object.entries(banks.length > 0 ? TOOLS : {}).map(([name, [description, takes, work]]) => {
    const required = ['bank_name', ...takes] as const;
    const properties = Object.fromEntries(required.map((key) => [key, types[key]]));
    return defineTool<Call>({
      name,
      description,
      schema: { type: 'object', properties, required },
      execute(call, { extra }) {
        const { bank, stage } = extra.wizard as WizardToolContext;
        return work(bank(call.bank_name), call, stage);
      },
    });
  });
}
