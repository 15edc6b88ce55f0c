import { checkWizard } from '../checks/check-wizard.js';
import { read, type Shape } from '../config/shape.js';
import { WIZARD, type WizardDocument } from '../config/wizard-spec.js';
import type { WizardSource } from './wizard-config.js';

export interface StageDocument extends WizardDocument {
  name: string;
  transitions?: WizardDocument[] | null;
}

/** A copy of a wizard as its file spells it. Unknown keys stay, and `checkWizard` warns of them. */
export function toDocument(value: unknown, subject: string): WizardDocument {
  return read(WIZARD, value, { spelling: 'file', subject, warnings: [] });
}

/** The arguments of a builder's method, as a file spells them. An unknown key is an error. */
export function spell<T = WizardDocument>(shape: Shape, value: unknown, method: string): T {
  return read(shape, value, { spelling: 'file', subject: `The call of ${method}` });
}

/** A wizard under construction. Transitions and intents wait apart, since their stage may be added later. */
export class WizardDraft {
  readonly transitions: (readonly [string, WizardDocument])[] = [];
  readonly intents = new Map<string, WizardDocument>();
  needsEnd = false;

  constructor(
    readonly document: WizardDocument,
    readonly folder?: string,
  ) {}

  /** The list under this key, which is made if it is absent. */
  listAt<T>(key: string): T[] {
    this.document[key] ??= [];
    return this.document[key] as T[];
  }

  mergeAt(key: string, entries: object): void {
    this.document[key] = { ...(this.document[key] as object), ...entries };
  }

  assemble(): WizardSource {
    const document = toDocument(this.document, 'The wizard');
    const stages = (document.stages ?? []) as StageDocument[];
    const byName = new Map(stages.map((stage) => [stage.name, stage]));
    const errors: string[] = [];
    for (const [from, transition] of this.transitions) {
      const stage = byName.get(from);
      if (stage) stage.transitions = [...(stage.transitions ?? []), transition];
      else errors.push(`Transition from unknown stage '${from}' to '${transition.target}'`);
    }
    for (const [name, detection] of this.intents) {
      const stage = byName.get(name);
      if (stage) stage.intent_detection = detection;
      else errors.push(`Intent detection references unknown stage '${name}'`);
    }
    if (this.needsEnd && !stages.some((stage) => stage.is_end)) errors.push('Wizard must have an end stage');
    const checked = checkWizard(document, this.folder);
    return { ...checked, errors: [...checked.errors, ...errors], document, folder: this.folder };
  }
}
