import { ConcurrencyError } from '@kn/data';
import type { Load, LoadRequest, LoadRun, Notes, StateChange } from '@kn/data/driver';
import { FileLoad } from '@kn/formats';
import { abortUpload, unfinishedUploads } from '../bucket/unfinished-uploads.js';
import type { FileState } from './file-state.js';
import type { StoredFile } from './stored-file.js';

/** Streams the whole file anew. It appears at the commit, and only if the object is still what it was at the start. */
export async function startLoad(
  file: StoredFile,
  { schema, action, mode, distinct }: LoadRequest,
  notes: Notes,
  state: FileState,
  run: LoadRun | undefined,
): Promise<Load> {
  const version = await file.open();
  const overtaken = (): ConcurrencyError =>
    new ConcurrencyError(
      `Another writer changed ${file.address} during the move, so it was left as it is. Run the move again.`,
    );
  let released: Promise<void> | undefined;
  const release = (): Promise<void> | undefined => (released ??= version?.release());
  try {
    state.checkCurrent(version);
    const earlier = run ? await state.uploads(run.stateName) : {};
    const begun: string[] = [];
    const forget = async (marks: string[]): Promise<void> => run && state.forgetUploads(run.stateName, marks);
    const joinsWorkbook = file.kind.format === 'xlsx' && !(await version?.sheets())?.includes(schema.name);
    if (action === 'create' && version?.size && !joinsWorkbook) throw overtaken();
    const stored = action === 'extend' ? await file.readerFor(version, schema) : undefined;
    const target = file.target(version, stored, async (id) => {
      begun.push(target.sink.mark);
      if (run) await state.addUpload(run.stateName, target.sink.mark, id);
    });
    for (const id of run ? await unfinishedUploads(file.bucket, file.key) : []) {
      if (Object.values(earlier).includes(id)) continue;
      notes.warn(schema.name, `${file.address} has an unfinished upload that kn has no record of, and leaves: ${id}.`);
    }
    const load = new FileLoad({ ...target, notes, schema, mode, distinct });
    const upload = async (): Promise<void> => {
      if (!(await target.sink.commit(version ?? 'absent'))) throw overtaken();
    };
    let change: StateChange | undefined;
    return {
      atomic: true,
      open: () => ({ write: (batch) => load.write(batch) }),
      record(next) {
        change = next;
      },
      async commit() {
        await load.finish();
        // If a move is still making one of these, this commit would fail its condition anyway.
        for (const id of Object.values(earlier)) {
          if (await abortUpload(file.bucket, file.key, id))
            notes.warn(schema.name, `An unfinished upload of ${file.address}, from an earlier move, is removed.`);
        }
        await forget(Object.keys(earlier));
        await (run && change
          ? state.commit(run.stateName, change, { mark: target.sink.mark, version }, upload)
          : upload());
        await forget(begun);
        await release();
      },
      async abort() {
        await load.abort().finally(() => target.sink.abort().finally(release));
        await forget(begun);
      },
    };
  } catch (error) {
    await release();
    throw error;
  }
}
