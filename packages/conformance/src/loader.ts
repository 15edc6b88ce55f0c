import type { Field, Layout, ValueObject } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  directLoad,
  documentSchema,
  type Load,
  type LoadRequest,
  type LoadRun,
  NO_NOTES,
  newVersion,
  rowOfObject,
  type StoreDriver,
  type WriteResult,
} from '@kn/data/driver';
import { withKey } from '@kn/data/internal';
import { PERSON_FIELDS, type Sandbox } from './sandbox.js';

const NATIVE_FIELDS: readonly Field[] = Object.entries(PERSON_FIELDS).map(([name, type]) => ({ name, type }));

/** One collection's part in a load. It defaults to inserting people, by id, into the main collection. */
export interface Job extends Partial<Omit<LoadRequest, 'schema'>> {
  readonly action: LoadRequest['action'];
  readonly batches: readonly (readonly Readonly<Record<string, Cell>>[])[];
  readonly suffix?: string;
  readonly fields?: readonly Field[];
  readonly key?: readonly string[];
}

function wantedSchema(name: string, layout: Layout, { fields = NATIVE_FIELDS, key = ['id'] }: Job): CollectionSchema {
  if (layout === 'document') return documentSchema(name);
  return {
    name,
    layout,
    key,
    fields: fields.map((field) => (key.includes(field.name) ? { ...field, required: true } : field)),
  };
}

async function schemaFor(driver: StoreDriver, wanted: CollectionSchema, job: Job): Promise<CollectionSchema> {
  if (job.action !== 'extend') return (await driver.adapt?.([wanted], NO_NOTES))?.[0] ?? wanted;
  const stored = (await driver.describe(wanted.name)) as CollectionSchema;
  return withKey((stored.open && (await driver.survey?.(stored, NO_NOTES))) || stored, wanted.key);
}

export interface Started {
  readonly load: Load;
  /** One for each batch. */
  readonly results: WriteResult[];
  /** Gives the last collection another batch. */
  write(objects: Job['batches'][number]): Promise<void>;
  finish?(): Promise<void>;
}

async function drive(box: Sandbox, jobs: readonly Job[], run: LoadRun | undefined): Promise<Started> {
  const { driver, name } = await box.connect();
  const requests: LoadRequest[] = [];
  for (const job of jobs) {
    const { action, mode = 'insert', distinct = false, empty, resumeAt, suffix = '' } = job;
    const schema = await schemaFor(driver, wantedSchema(name + suffix, box.layout, job), job);
    requests.push({ schema, action, mode, distinct, empty, resumeAt });
  }
  const load = await (driver.load ? driver.load(requests, NO_NOTES, run) : directLoad(driver, requests));
  const started: Started = { load, results: [], write: async () => undefined };
  try {
    for (const [index, request] of requests.entries()) {
      const { fields, layout } = request.schema;
      const sink = await load.open(request);
      started.write = async (objects) => {
        const rows = (objects as readonly ValueObject[]).map((object) =>
          layout === 'document' ? [object.id, object, {}, newVersion()] : rowOfObject(fields, object),
        );
        started.results.push(await sink.write({ fields, rows }));
      };
      for (const objects of jobs[index]?.batches ?? []) await started.write(objects);
      if (run) started.finish = async () => sink.finish?.();
      else await sink.finish?.();
    }
  } catch (error) {
    await load.abort();
    throw error;
  }
  return started;
}

/** Drives a load as a move does, up to the commit. */
export const startLoad = (box: Sandbox, ...jobs: Job[]): Promise<Started> => drive(box, jobs, undefined);

/** The same for one collection, as an attempt of `run`, and with its sink left to `finish`. */
export const startRun = (box: Sandbox, run: LoadRun, job: Job): Promise<Started> => drive(box, [job], run);

/** Commits a load, and gives for each batch how many rows were skipped, and the position and code of each rejection. */
export async function runLoad(box: Sandbox, ...jobs: Job[]): Promise<(number | string)[][]> {
  const { load, results } = await startLoad(box, ...jobs);
  await load.commit();
  return results.map(({ skipped, rejected }) => [
    skipped,
    ...rejected.map(({ position, error }) => `${position} ${error.code}`).sort(),
  ]);
}
