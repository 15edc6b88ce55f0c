import type { ExtractionResult, JsonSchema } from '@kn/llm';
import type { MergeFilter, Recovery, Scope } from '../config/settings.js';
import { derive } from '../extraction/derivations.js';
import { applyDefaults, type Form, isAnswered } from '../extraction/form.js';
import { stanceOn } from '../extraction/grounding.js';
import { Merger } from '../extraction/merging.js';
import { Utterance } from '../extraction/words.js';
import type { Stage } from '../wizard/flow.js';
import type { Turn } from './turn.js';

const DEFAULT_PIPELINE: readonly Recovery[] = ['scope_escalation', 'derivation'];
const QUESTION_LENGTH = 1500;
export const LATEST_MESSAGE = '\n\nLatest message:\n';

export interface Gathered {
  readonly changed: boolean;
  /** What is wrong with the values that were refused. */
  readonly refusals: readonly string[];
  readonly confident: boolean;
}

/** The extractor also sees the bot's latest message, which "the second one" may refer to. */
export function extract(
  { exchange, extractor, stage }: Turn,
  text: string,
  schema: JsonSchema,
): Promise<ExtractionResult> {
  const question = exchange.latest('assistant')?.message.content.slice(-QUESTION_LENGTH).toWellFormed();
  const context = { stage: stage.name, ...(question && { question }) };
  return exchange.within(() =>
    extractor.extract(text, schema, { context, model: stage.extractionModel, signal: exchange.signal }),
  );
}

/** The field that takes the message as it is, if the stage captures that way. */
export function verbatimField({ captureMode, fields }: Stage): string | undefined {
  if (captureMode !== 'auto') return captureMode === 'verbatim' ? fields.main : undefined;
  const { type, schema } = fields.get(fields.main ?? '');
  const isFree = type === 'string' && !['enum', 'const', 'pattern', 'format'].some((key) => key in schema);
  return isFree && fields.names.length === 1 ? fields.main : undefined;
}

/** Extraction and recovery, for one message at one stage. */
export class Gathering {
  readonly #merger: Merger;
  #scope: Scope;
  #confident = false;

  /** `widest` is narrow for a record of a collection, or the earlier records would be found again. */
  constructor(
    private readonly turn: Turn,
    private readonly form: Form,
    private readonly widest: Scope = 'wizard_session',
  ) {
    const { stage, flow, wizard, exchange } = turn;
    const { mergeFilter, extractionGrounding, extractionScope } = flow.settings;
    const own = typeof mergeFilter === 'string' ? wizard.mergeFilters.get(mergeFilter) : mergeFilter;
    const filter: MergeFilter | undefined = own && ((candidate) => exchange.within(() => own(candidate)));
    const settings = { ...flow.settings, extractionGrounding: stage.extractionGrounding ?? extractionGrounding };
    this.#merger = new Merger(form, turn.said, { fields: stage.fields, settings, filter, strict: turn.isStrict });
    this.#scope = stage.extractionScope ?? extractionScope ?? 'wizard_session';
  }

  async run(): Promise<Gathered> {
    const { stage, flow, said } = this.turn;
    const field = verbatimField(stage);
    if (field !== undefined) await this.#merger.accept(field, said.text);
    else await this.#extract(this.#scope, stage.fields.schema);
    applyDefaults(this.form, stage.fields);
    this.#derive();
    for (const step of field === undefined ? (flow.settings.recovery?.pipeline ?? DEFAULT_PIPELINE) : []) {
      await this.#recover(step);
    }
    const { changed, refused } = this.#merger;
    return { changed: changed.size > 0, refusals: [...refused.values()].flat(), confident: this.#confident };
  }

  /** The user's messages before this one that the scope takes in. */
  #earlier(scope: Scope): string[] {
    if (scope === 'current_message' || this.widest === 'current_message') return [];
    const { exchange, frame, flow } = this.turn;
    const all = exchange.conversation
      .getCurrentNodes()
      .filter(
        ({ index, message, metadata }) =>
          index >= frame.sessionStart && message.role === 'user' && !metadata.wizardCommand,
      )
      .map(({ message }) => message.content);
    const count = scope === 'recent_messages' ? (flow.settings.scopeEscalation?.recentMessagesCount ?? 3) : all.length;
    return all.slice(-count, -1);
  }

  async #extract(scope: Scope, schema: JsonSchema): Promise<void> {
    const { said } = this.turn;
    const earlier = this.#earlier(scope);
    const text =
      earlier.length > 0 ? `Earlier messages:\n${earlier.join('\n')}${LATEST_MESSAGE}${said.text}` : said.text;
    const { data, isConfident } = await extract(this.turn, text, schema);
    this.#confident ||= isConfident;
    await this.#merger.merge(data, earlier.length > 0 ? new Utterance([...earlier, said.text].join('\n')) : said);
  }

  #derive(): void {
    const { turn, form } = this;
    derive(form, turn.flow.settings.derivations ?? [], (template) =>
      turn.render(template, {}, { ...turn.frame.data, ...form.data }),
    );
  }

  async #recover(step: Recovery): Promise<void> {
    const { stage, flow } = this.turn;
    if (step === 'derivation') return this.#derive();
    if (step === 'boolean_recovery') return this.#recoverBooleans();
    const missing = stage.fields.missing(this.form.data);
    if (missing.length === 0) return;
    if (step === 'focused_retry') {
      const properties = Object.fromEntries(missing.map((name) => [name, stage.fields.get(name).schema]));
      const { $schema, $defs, definitions } = stage.fields.schema;
      return this.#extract('wizard_session', {
        $schema,
        $defs,
        definitions,
        type: 'object',
        properties,
        required: missing,
      });
    }
    const { scopeEscalation, recovery } = flow.settings;
    const { enabled = recovery?.pipeline !== undefined, escalationScope: wider = 'wizard_session' } =
      scopeEscalation ?? {};
    const seesMore = this.#earlier(wider).length > this.#earlier(this.#scope).length;
    if (!enabled || !seesMore) return;
    this.#scope = wider;
    await this.#extract(wider, stage.fields.schema);
  }

  async #recoverBooleans(): Promise<void> {
    const { said, stage } = this.turn;
    for (const field of stage.fields.names.map((name) => stage.fields.get(name))) {
      const { booleanRecovery, affirmativeSignals, negativeSignals } = field.hints;
      if (field.type !== 'boolean' || booleanRecovery === false || isAnswered(this.form, field.name)) continue;
      const stance = stanceOn(field, said, this.#merger.onlyBoolean);
      // Merely naming the field is no yes.
      const isSignalled =
        stance === false || (stance && said.answer(affirmativeSignals, negativeSignals) !== undefined);
      if (isSignalled) await this.#merger.accept(field.name, stance);
    }
  }
}
