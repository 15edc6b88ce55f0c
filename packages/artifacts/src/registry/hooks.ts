import { Artifact } from '../artifact/artifact.js';
import { callback } from '../forms/fields.js';

/** Called after the change is stored, with a copy of the artifact. The call that made the change waits for it. */
export type ArtifactHook = (artifact: Artifact) => unknown;

type Event = 'create' | 'revise' | 'statusChange' | 'reviewComplete';

export class Hooks {
  readonly #listeners = new Set<{ event: Event; hook: ArtifactHook }>();

  constructor(private readonly onError: (error: unknown, artifact: Artifact) => void) {}

  add(event: Event, hook: ArtifactHook): () => void {
    const listener = { event, hook: callback<ArtifactHook>()(hook, 'A hook') };
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** A failure is not thrown, since the caller would take a change that was stored for one that was not. */
  async fire(event: Event, ...artifacts: Artifact[]): Promise<void> {
    for (const artifact of artifacts) {
      for (const listener of [...this.#listeners].filter((one) => one.event === event)) {
        try {
          await listener.hook(new Artifact(artifact));
        } catch (error) {
          this.onError(error, artifact);
        }
      }
    }
  }
}
