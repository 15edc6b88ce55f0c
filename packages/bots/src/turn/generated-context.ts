import type { ValueObject } from '@kn/data';
import { messageOf, setOwn } from '@kn/data/driver';
import type { Turn } from './turn.js';

/** The variables that the stage has the model write. Each prompt sees those before it, and none is stored. */
export async function generateContext(turn: Turn): Promise<ValueObject> {
  const { exchange, stage } = turn;
  const { variables, variable, prompt = '', model, fallback } = stage.contextGeneration ?? {};
  const prompts = { ...variables, ...(variable !== undefined && { [variable]: prompt }) };
  const generated: ValueObject = {};
  for (const [name, template] of Object.entries(prompts)) {
    const request = turn.render(template, generated);
    let text = '';
    try {
      const reply = await exchange.within(() =>
        exchange.parts.llm.complete(request, { model, signal: exchange.signal }),
      );
      text = reply.content.trim().toWellFormed();
    } catch (error) {
      exchange.signal.throwIfAborted();
      if (fallback === undefined) throw error;
      exchange.parts.logger.warn(`Stage '${stage.name}' uses its fallback for "${name}": ${messageOf(error)}`);
    }
    setOwn(generated, name, text || (fallback ?? ''));
  }
  return generated;
}

/** One of the stage's templates, with the generated context. */
export async function stageText(turn: Turn, template: string): Promise<string> {
  return turn.render(template, await generateContext(turn));
}
