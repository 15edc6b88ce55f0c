import { setTimeout as sleep } from 'node:timers/promises';
import { writtenMeanwhile } from '@kn/data/driver';
import { type Folder, isYounger, type Manifest } from './folder.js';

// kn's writers stop at a mark in the manifest, which they read before each write anyway. Other programs cannot be
// stopped, but their objects are younger than the mark.

/**
 * A write that ends this soon after it read the manifest need not read it again, since a block waits longer than that.
 * The wait also outlasts the second in which the mark was set.
 */
export const QUICK_WRITE_MS = 1000;

/** A manifest with a block, and how many objects its generation had then. */
export interface Block {
  readonly manifest: Manifest;
  readonly count: number;
}

/** How many objects a generation has, and whether any is younger than `time`. */
export async function census(
  folder: Folder,
  generation: string,
  time: Date | undefined,
): Promise<{ count: number; written: boolean }> {
  let count = 0;
  let written = false;
  for await (const entries of folder.entries(generation)) {
    count += entries.length;
    written ||= entries.some((entry) => isYounger(entry, time));
  }
  return { count, written };
}

function mark(folder: Folder, manifest: Manifest, blockedBy: string | undefined): Promise<boolean> {
  return folder.writeManifest(manifest.schema, manifest.generation, manifest, undefined, blockedBy);
}

/** `by` is the generation that is to take the place of the one that `before` names. */
export async function blockWrites(folder: Folder, before: Manifest | undefined, by: string): Promise<Block> {
  const manifest = before && (await mark(folder, before, by)) ? await folder.readManifest() : undefined;
  if (manifest?.blockedBy !== by) throw writtenMeanwhile();
  await sleep(1.1 * QUICK_WRITE_MS);
  return { manifest, count: (await census(folder, manifest.generation, undefined)).count };
}

export async function checkUnwritten(folder: Folder, { manifest, count }: Block): Promise<void> {
  const now = await census(folder, manifest.generation, manifest.modified);
  if (now.written || now.count !== count) throw writtenMeanwhile();
}

/** Lifts the block of this generation's load, if it has one. That load can then no longer commit. */
export async function unblockWrites(folder: Folder, by: string): Promise<void> {
  const manifest = await folder.readManifest();
  if (manifest?.blockedBy === by && !(await mark(folder, manifest, undefined))) await unblockWrites(folder, by);
}
