import { KnError, type Value, type ValueObject } from '@kn/data';
import { cloneValue, isValueObject, messageOf, showValue, valueAt } from '@kn/data/driver';
import { Fault, isTruthy } from '../conditions/python-values.js';
import type { TransitionConfig } from '../config/transition-config.js';
import { WizardError } from '../errors.js';
import { isFilled } from '../extraction/fields.js';
import { copyForm, type Form, propose } from '../extraction/form.js';
import type { Turn } from './turn.js';

function derivedValue(turn: Turn, rule: Value, data: ValueObject): Value | undefined {
  if (typeof rule === 'string') return /\{[{%]/.test(rule) ? turn.render(rule, {}, data) : rule;
  const source =
    isValueObject(rule) && Object.keys(rule).length === 1 ? (rule.from_field ?? rule.fromField) : undefined;
  return typeof source === 'string' ? valueAt(data, [source]) : rule;
}

/** The data as it would be with the transition's `derive`, which counts only if the transition is taken. */
export function derivedForm(turn: Turn, { derive }: TransitionConfig, base: Form = turn.frame): Form {
  if (!derive) return { data: base.data, provisional: base.provisional };
  const form = copyForm(base);
  for (const [key, rule] of Object.entries(derive)) {
    const value = derivedValue(turn, rule, form.data);
    if (value !== undefined && isFilled(value)) propose(form, key, value);
  }
  return form;
}

async function passes(turn: Turn, { condition = true, target }: TransitionConfig, data: ValueObject): Promise<boolean> {
  if (typeof condition === 'boolean') return condition;
  const subject = `The condition from '${turn.stage.name}' to '${target}'`;
  try {
    if (typeof condition === 'string') return turn.wizard.condition(condition).holds(turn.facts(data));
    const result = await turn.exchange.within(() => condition(cloneValue(data), { bank: turn.bank }));
    return isTruthy((result ?? null) as Value);
  } catch (cause) {
    turn.exchange.signal.throwIfAborted();
    if (cause instanceof Fault) {
      if (!cause.missing)
        turn.exchange.parts.logger.warn(
          `${subject} counts as false, since ${cause.message}: ${showValue(String(condition))}`,
        );
      return false;
    }
    if (KnError.is(cause) && cause.code === 'NEWER_FORMAT') throw cause;
    throw new WizardError(`${subject} failed: ${messageOf(cause)}`, { reason: 'condition', cause });
  }
}

export interface Choice {
  readonly route: TransitionConfig;
  /** The data to leave with. */
  readonly form: Form;
}

export interface ChooseOptions {
  /** Whether the user's message was said at this stage. If not, conditions see neither it nor its intent. */
  readonly heard: boolean;
  readonly routes?: readonly TransitionConfig[];
  readonly base?: Form;
}

/** The first transition that passes. */
export async function choose(
  turn: Turn,
  { heard, routes = turn.stage.routes, base }: ChooseOptions,
): Promise<Choice | undefined> {
  const { message, intent } = turn.context;
  const ofTurn = heard ? { _message: message, ...(intent !== null && { _intent: intent }) } : {};
  for (const route of routes) {
    const form = derivedForm(turn, route, base);
    if (await passes(turn, route, { ...form.data, ...ofTurn })) return { route, form };
  }
  return undefined;
}
