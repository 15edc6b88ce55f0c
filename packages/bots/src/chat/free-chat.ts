import type { ValueObject } from '@kn/data';
import { answer, type TraceStep } from './answering.js';
import type { Exchange } from './exchange.js';

const REACT_ROUNDS = 5;

/** A turn of a bot that has no wizard. Without a message, it is a greeting. */
export async function freeChat(exchange: Exchange, message: string | undefined): Promise<string> {
  const { config, tools } = exchange.parts;
  const { strategy, maxIterations = REACT_ROUNDS, storeTrace, verbose } = config.reasoning ?? {};
  // A turn that broke off after its tools had run goes on from their results.
  const brokeOff = exchange.conversation.getCurrentNode().message.role === 'tool';
  const isRetry = brokeOff && exchange.latest('user')?.message.content === message;
  if (message !== undefined && !isRetry) exchange.add('user', message);
  const trace: TraceStep[] = [];
  const reply = await answer(exchange, {
    instructions: [],
    tools: [...tools],
    rounds: strategy === 'react' ? maxIterations : 1,
    verbose,
    afterRound(steps) {
      trace.push(...steps);
      return exchange.store();
    },
    metadata: () => (storeTrace && trace.length > 0 ? ({ trace } as unknown as ValueObject) : {}),
  });
  await exchange.store();
  return reply;
}
