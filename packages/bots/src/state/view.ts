import type { BankRecord } from '@kn/artifacts';
import type { ValueObject } from '@kn/data';
import { cloneValue, messageOf } from '@kn/data/driver';
import type { ConversationState } from '@kn/llm';
import type { TraceStep } from '../chat/answering.js';
import type { BotLogger } from '../logging.js';
import type { Wizard } from '../wizard/wizard.js';
import { Position } from './position.js';
import { readState, type TransitionRecord } from './stored-state.js';
import { type TaskState, taskStates } from './tasks.js';

/** A copy of where a wizard stands. Inside a subflow, the stage, data and history are the subflow's. */
export interface WizardState {
  readonly currentStage: string;
  readonly label: string;
  /** The stage's `metadata`. */
  readonly stageMetadata: ValueObject;
  /** The position of the main wizard's stage in its config, from 0. */
  readonly stageIndex: number;
  readonly totalStages: number;
  readonly completed: boolean;
  readonly data: ValueObject;
  /** The stages that "back" returns to, oldest first. */
  readonly history: readonly string[];
  readonly canGoBack: boolean;
  readonly canSkip: boolean;
  readonly suggestions: readonly string[];
  /** The subflows that are running, outermost first. */
  readonly subflows: readonly string[];
  readonly tasks: readonly TaskState[];
  /** The share of the required tasks that are completed, from 0 to 1. */
  readonly taskProgress: number;
  readonly banks: Readonly<Record<string, readonly BankRecord[]>>;
  /** With the setting `artifact`: what it compiles to, and what it still lacks. */
  readonly artifact: { readonly content: ValueObject; readonly problems: readonly string[] } | null;
  /** The latest 100 moves, oldest first. */
  readonly transitions: readonly TransitionRecord[];
  /** With `store_trace`, the tool calls of the latest turn. */
  readonly trace: readonly TraceStep[];
  /** The latest turn failed part of the way through. Sending its message again finishes it. */
  readonly interrupted: boolean;
}

export function canGoBack(position: Position): boolean {
  const { frame, state, knownStage, completed, wizard } = position;
  if (!knownStage || knownStage.canGoBack === false) return false;
  if (completed && !wizard.main.settings.allowPostCompletionEdits) return false;
  return frame.history.length > 0 || state.frames.length > 1;
}

/** One that cannot be rendered is left out, since it must not keep the data from being read. */
function suggestionsAt(position: Position, logger: BotLogger): string[] {
  return (position.knownStage?.suggestions ?? []).flatMap((suggestion) => {
    try {
      return position.render(suggestion) || [];
    } catch (error) {
      logger.warn(`A suggestion is left out. ${messageOf(error)}`);
      return [];
    }
  });
}

/** It also reads a conversation whose stage the config has lost, so that its data can always be had. */
export function wizardStateOf(wizard: Wizard, conversation: ConversationState, logger: BotLogger): WizardState | null {
  const state = readState(conversation, wizard.name);
  if (!state) return null;
  const position = new Position(wizard, state);
  const { frame, knownStage: stage, artifact } = position;
  const tasks = taskStates(position);
  const required = tasks.filter((task) => task.required);
  const bankNames = [...new Set([...wizard.banks.keys(), ...Object.keys(state.banks)])];
  return {
    currentStage: frame.stage,
    label: stage?.label ?? frame.stage,
    stageMetadata: cloneValue(stage?.metadata ?? {}),
    stageIndex: [...wizard.main.stages.keys()].indexOf(position.mainFrame.stage),
    totalStages: wizard.main.stages.size,
    completed: position.completed,
    data: frame.data,
    history: frame.history,
    canGoBack: canGoBack(position),
    canSkip: stage?.canSkip ?? false,
    suggestions: suggestionsAt(position, logger),
    subflows: state.frames.flatMap(({ network }) => network ?? []),
    tasks,
    taskProgress: required.length === 0 ? 1 : required.filter((task) => task.completed).length / required.length,
    banks: Object.fromEntries(bankNames.map((name) => [name, position.bank(name).all()])),
    artifact: artifact ? { content: artifact.compile(), problems: artifact.validate() } : null,
    transitions: state.trail,
    trace: state.trace,
    interrupted: state.unfinished !== null,
  };
}
