import { isDeepStrictEqual } from 'node:util';
import { TransformContext, type WizardData, type WizardTransform } from '@kn/artifacts';
import { KnError, type ValueObject } from '@kn/data';
import { cloneValue, copyValue, messageOf, setOwn } from '@kn/data/driver';
import { isPlain } from '../config/shape.js';
import { stepName, stepsOf, type TransformStep, type TransitionConfig } from '../config/transition-config.js';
import { WizardError } from '../errors.js';
import { replaceData } from '../extraction/form.js';
import type { Crossing } from '../state/stored-state.js';
import type { Turn } from './turn.js';

/** The transition that an earlier turn began, if the config still has it. */
export function begunRoute({ crossing, stage }: Turn): TransitionConfig | undefined {
  const route = crossing && stage.routes[crossing.route];
  const isSame =
    route?.target === crossing?.target && route && isDeepStrictEqual(crossing.transforms, stepsOf(route).map(stepName));
  return isSame ? route : undefined;
}

/** A checked copy. An ephemeral key may hold anything, but only the next transforms see what is no plain value. */
export function settled({ wizard }: Turn, working: WizardData): ValueObject {
  const data: ValueObject = {};
  for (const [key, value] of Object.entries(working)) {
    try {
      if (value !== undefined) setOwn(data, key, (copyValue({ [key]: value }) as ValueObject)[key] ?? null);
    } catch (error) {
      if (!wizard.ephemeralKeys.has(key)) throw error;
    }
  }
  return data;
}

async function apply(turn: Turn, route: TransitionConfig, step: TransformStep, working: WizardData): Promise<void> {
  const { exchange, wizard, stage } = turn;
  const { artifacts, knowledge } = exchange.parts;
  const { conversationId, metadata } = exchange.conversation;
  const transform = (typeof step === 'function' ? step : wizard.transforms.get(stepName(step))) as WizardTransform;
  const context = new TransformContext({
    fsmContext: { stateName: stage.name, targetName: route.target, functionName: stepName(step) },
    turn: turn.context,
    artifactRegistry: artifacts,
    embedder: knowledge?.embedder,
    config: cloneValue(route.metadata ?? {}),
    userId: typeof metadata.userId === 'string' ? metadata.userId : null,
    sessionId: conversationId,
    signal: exchange.signal,
  });
  const config = cloneValue((typeof step === 'object' && step.config) || {});
  const result = await exchange.within(() => transform(working, context, config));
  if (isPlain(result) && result !== working)
    for (const [key, value] of Object.entries(result)) setOwn(working, key, value);
  replaceData(turn.frame, settled(turn, working));
}

/**
 * Runs a transition's transforms. They may change the world, so the turn is stored before each, with how many are
 * done. A transition that is tried again then goes on with the one that failed.
 */
export async function runTransforms(turn: Turn, route: TransitionConfig, trigger: Crossing['trigger']): Promise<void> {
  const steps = stepsOf(route);
  const fresh = {
    route: turn.stage.routes.indexOf(route),
    target: route.target,
    trigger,
    transforms: steps.map(stepName),
    done: 0,
    error: null,
  };
  const crossing: Crossing = (route === begunRoute(turn) && turn.crossing) || fresh;
  turn.crossing = crossing;
  const working: WizardData = cloneValue(turn.frame.data);
  for (const step of steps.slice(crossing.done)) {
    await turn.pause(false);
    try {
      await apply(turn, route, step, working);
    } catch (cause) {
      turn.exchange.signal.throwIfAborted();
      crossing.error = messageOf(cause).toWellFormed();
      turn.revertBanks();
      await turn.pause(false);
      const problem = `The transform '${stepName(step)}' of stage '${turn.stage.name}' failed: ${crossing.error.replace(/\.$/, '')}.`;
      const details = { reason: 'transform', cause, retryable: KnError.is(cause) && cause.retryable } as const;
      throw new WizardError(`${problem} The answers are stored, and the same message tries it again.`, details);
    }
    crossing.done++;
  }
}
