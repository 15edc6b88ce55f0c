import type { Embedder } from '@kn/rag';
import type { MemoryBank } from '../banks/memory-bank.js';
import type { ArtifactCorpus } from '../corpus/artifact-corpus.js';
import { abortSignal, anything, callback, object, optional, service, text } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import type { ArtifactRegistry } from '../registry/artifact-registry.js';
import type { RubricExecutor } from '../rubrics/executor.js';
import type { RubricRegistry } from '../rubrics/rubric-registry.js';

/** What a wizard has gathered. Keys that start with `_` are its bookkeeping, and are no part of any content. */
export type WizardData = Record<string, unknown>;

/** A transform's settings, as a config file holds them. Keys may be snake_case or camelCase. */
export type TransformConfig = Readonly<Record<string, unknown>>;

/** A step on a wizard's transition. It changes `data` in place and may return it, or it returns new data. */
export type WizardTransform = (
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
  // biome-ignore lint/suspicious/noConfusingVoidType: a transform that changes `data` in place returns nothing
) => WizardData | void | Promise<WizardData | void>;

const note = optional(text, null);

/** What holds for one turn of a wizard only. It is never stored. */
export class TurnContext {
  /** What the user said. */
  declare message: string | null;
  /** Gives a bank by its name. */
  declare bankFn: ((name: string) => MemoryBank) | null;
  declare intent: string | null;
  /** The message of a transform that failed earlier in the turn. */
  declare transformError: string | null;
  /** The corpus that a transform has opened in this turn. */
  declare corpus: ArtifactCorpus | null;

  constructor(options: Partial<TurnContext> = {}) {
    const shape = {
      message: note,
      bankFn: optional(callback(), null),
      intent: note,
      transformError: note,
      corpus: optional(service('an ArtifactCorpus', 'addItem'), null),
    };
    Object.assign(this, readShape(options, shape, 'the options of TurnContext'));
  }
}

export type TransformContextOptions = Partial<Omit<TransformContext, 'with'>>;

const SHAPE = {
  fsmContext: optional(object, null),
  turn: optional((turn, where) => (turn instanceof TurnContext ? turn : new TurnContext(object(turn, where))), null),
  artifactRegistry: optional(service<ArtifactRegistry>('an ArtifactRegistry', 'submitForReview'), null),
  rubricRegistry: optional(service<RubricRegistry>('a RubricRegistry', 'register'), null),
  rubricExecutor: optional(service<RubricExecutor>('a RubricExecutor', 'evaluate'), null),
  generatorRegistry: optional(anything, null),
  embedder: optional(service('an embedder', 'embed'), null),
  config: optional(object, () => ({})),
  userId: note,
  sessionId: note,
  signal: optional(abortSignal),
};

/** What a transform works with. It comes from the application, never from the user or the model. */
export class TransformContext {
  /** Where the wizard is, such as `stateName` and `functionName`. */
  declare readonly fsmContext: Readonly<Record<string, unknown>> | null;
  declare readonly turn: TurnContext | null;
  declare readonly artifactRegistry: ArtifactRegistry | null;
  /** For your own transforms. It defaults to the artifact registry's, which reviews always use. */
  declare readonly rubricRegistry: RubricRegistry | null;
  /** As `rubricRegistry`. */
  declare readonly rubricExecutor: RubricExecutor | null;
  /** Whatever your own transforms generate content with. */
  declare readonly generatorRegistry: unknown;
  /** For corpora that look for similar items. */
  declare readonly embedder: Embedder | null;
  /** Any settings. Under a built-in transform's name, such as `create_artifact`, the defaults for its config. */
  declare readonly config: TransformConfig;
  declare readonly userId: string | null;
  declare readonly sessionId: string | null;
  declare readonly signal: AbortSignal | undefined;

  constructor(options: TransformContextOptions = {}) {
    const read = readShape(options, SHAPE, 'the options of TransformContext');
    read.rubricRegistry ??= read.artifactRegistry?.rubricRegistry ?? null;
    read.rubricExecutor ??= read.artifactRegistry?.rubricExecutor ?? null;
    Object.assign(this, read);
  }

  /** A copy with some fields changed. */
  with(changes: TransformContextOptions): TransformContext {
    return new TransformContext({ ...this, ...changes });
  }
}
