import { TurnContext } from '@kn/artifacts';
import { type Extractor, SchemaExtractor } from '@kn/llm';
import type { Exchange } from '../chat/exchange.js';
import { Utterance } from '../extraction/words.js';
import { Position } from '../state/position.js';
import type { Crossing, StoredState } from '../state/stored-state.js';
import type { Wizard } from '../wizard/wizard.js';

/** A wizard while it works on one message. It changes a copy of the state, which only `pause` and `finish` store. */
export class Turn extends Position {
  readonly said: Utterance;
  /** What transforms see of the turn. */
  readonly context: TurnContext;
  /** The texts of the stages that were passed through, which go ahead of the reply. */
  lead: string[] = [];
  /** The transition that an earlier turn began and did not finish. */
  crossing: Crossing | null;

  constructor(
    wizard: Wizard,
    state: StoredState,
    readonly exchange: Exchange,
    /** Null in a greeting. */
    readonly message: string | null,
  ) {
    super(wizard, state);
    this.said = new Utterance(message ?? '');
    this.crossing = state.unfinished?.crossing ?? null;
    this.context = new TurnContext({ message, bankFn: this.bank, transformError: this.crossing?.error });
    exchange.limit((this.knownStage ? this.flow : wizard.main).settings.timeoutSeconds);
  }

  get extractor(): Extractor {
    const { extractor, llm } = this.exchange.parts;
    return extractor ?? new SchemaExtractor(llm);
  }

  get isStrict(): boolean {
    return this.exchange.parts.config.reasoning?.strictValidation !== false;
  }

  /** Stores the turn so far, around work that cannot be undone. */
  pause(settled: boolean): Promise<void> {
    this.state.unfinished = { lead: this.lead, crossing: this.crossing, settled };
    return this.#store();
  }

  /** A transition that is still half done stays noted, so that its finished transforms are not run again. */
  finish(): Promise<void> {
    this.state.unfinished = this.crossing && { lead: [], crossing: this.crossing, settled: false };
    return this.#store();
  }

  #store(): Promise<void> {
    this.exchange.conversation.metadata.wizard = this.snapshot();
    return this.exchange.store();
  }
}
