import { ConcurrencyError, type ValueObject } from '@kn/data';
import { compareValues } from '@kn/data/driver';
import { Artifact, walk } from '../artifact/artifact.js';
import { RevisionRecord } from '../artifact/provenance.js';
import type { ArtifactStatus } from '../artifact/status.js';
import type { Shaped } from '../forms/shape.js';
import type { ArtifactStore } from './artifact-store.js';
import type { Hooks } from './hooks.js';
import type { REVISE } from './options.js';
import type { TypeRules } from './type-rules.js';

export interface Parts {
  readonly store: ArtifactStore;
  readonly rules: TypeRules;
  readonly hooks: Hooks;
}

/** Stores the last of the states that `decide` gives, in one write, then tells the hooks of each. */
export async function moveThrough(
  { store, hooks }: Parts,
  id: string,
  decide: (current: Artifact) => Artifact[] | Promise<Artifact[]>,
): Promise<Artifact> {
  let states: Artifact[] = [];
  const stored = await store.change(id, async (current) => {
    states = await decide(current);
    return { artifact: states.at(-1) ?? current };
  });
  await hooks.fire('statusChange', ...states);
  return stored;
}

/** Steps that a caller asks for, as opposed to those of a review's verdict. */
export function moveByHand(
  parts: Parts,
  id: string,
  stepsFrom: (status: ArtifactStatus) => ArtifactStatus[],
  reason: string,
): Promise<Artifact> {
  return moveThrough(parts, id, async (current) => {
    const steps = stepsFrom(current.status);
    const states = walk(current, steps, reason);
    if (steps.includes('approved')) parts.rules.checkManualApproval(current);
    if (steps.includes('pending_review') || steps.includes('approved')) await parts.rules.checkContent(current);
    return states;
  });
}

function summarize(before: ValueObject, after: ValueObject): string {
  const keys = Object.keys(after);
  const groups = {
    Added: keys.filter((key) => !Object.hasOwn(before, key)),
    Changed: keys.filter((key) => Object.hasOwn(before, key) && compareValues(before[key], after[key]) !== 0),
    Removed: Object.keys(before).filter((key) => !Object.hasOwn(after, key)),
  };
  const found = Object.entries(groups).filter(([, names]) => names.length > 0);
  return found.map(([verb, names]) => `${verb} ${names.join(', ')}.`).join(' ') || 'No change of content.';
}

export async function revise({ store, rules, hooks }: Parts, options: Shaped<typeof REVISE>): Promise<Artifact> {
  const { artifactId: id, newContent: content, reason, triggeredBy, expectedVersion } = options;
  let replaced: Artifact[] = [];
  const revised = await store.change(id, async (current) => {
    const { version, provenance } = current;
    if (expectedVersion !== undefined && expectedVersion !== version) {
      const message = `The artifact "${id}" is at version ${version}, not ${expectedVersion}. Read it again and retry.`;
      throw new ConcurrencyError(message, { id });
    }
    replaced = walk(current, ['superseded'], reason);
    const changesSummary = options.changesSummary ?? summarize(current.content, content);
    const record = new RevisionRecord({ previousVersion: version, reason, changesSummary, triggeredBy });
    const artifact = new Artifact({
      ...current,
      name: options.name ?? current.name,
      version: version.replace(/\d+$/, (patch) => String(Number(patch) + 1)),
      status: 'draft',
      content,
      provenance: { ...provenance, revisionHistory: [...provenance.revisionHistory, record] },
      evaluationIds: [],
      statusHistory: [],
      updatedAt: record.timestamp,
    });
    if (!options.incomplete) await rules.checkContent(artifact);
    return { artifact, superseded: replaced[0] };
  });
  await hooks.fire('statusChange', ...replaced);
  await hooks.fire('revise', revised);
  return revised;
}
