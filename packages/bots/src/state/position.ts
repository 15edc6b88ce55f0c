import { ArtifactBank, type BankRecord, MemoryBank } from '@kn/artifacts';
import { KnError, type ValueObject } from '@kn/data';
import { locateError, valueAt } from '@kn/data/driver';
import type { Facts } from '../conditions/builtins.js';
import { snakeCase } from '../config/shape.js';
import { WizardError } from '../errors.js';
import type { Flow, Stage } from '../wizard/flow.js';
import type { Wizard } from '../wizard/wizard.js';
import { type Frame, type StoredState, storedForm } from './stored-state.js';

/** Config files are spelled as in Python, and so is a record that they read. */
const spelled = (record: BankRecord): ValueObject =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [snakeCase(key), value]));

/** One conversation's state, read through its wizard's config. */
export class Position {
  readonly #banks = new Map<string, MemoryBank>();

  constructor(
    readonly wizard: Wizard,
    public state: StoredState,
  ) {}

  get frame(): Frame {
    return this.state.frames.at(-1) as Frame;
  }

  get mainFrame(): Frame {
    return this.state.frames[0] as Frame;
  }

  /** Undefined if the config has changed, and lacks the stage now. */
  get knownStage(): Stage | undefined {
    return this.wizard.flows.get(this.frame.network)?.stages.get(this.frame.stage);
  }

  get stage(): Stage {
    const stage = this.knownStage;
    if (stage) return stage;
    const problem = `The conversation stands at the stage '${this.frame.stage}', which the wizard no longer has.`;
    throw new WizardError(`${problem} Put the stage back, or send "restart".`, { reason: 'mismatch' });
  }

  get flow(): Flow {
    return (this.stage && this.wizard.flows.get(this.frame.network)) as Flow;
  }

  get completed(): boolean {
    return this.state.frames.length === 1 && this.knownStage?.isEnd === true;
  }

  /** An unknown name gives a bank that is empty and refuses changes. */
  readonly bank = (name: string): MemoryBank => {
    const [stored, config] = [valueAt(this.state.banks, [name]), this.wizard.banks.get(name)];
    if (!stored && !config) return MemoryBank.empty(name);
    const bank = this.#banks.get(name) ?? (stored ? MemoryBank.fromJSON(stored) : new MemoryBank(name, config));
    this.#banks.set(name, bank);
    return bank;
  };

  /** The wizard's `artifact`, as the data and the banks fill it now. */
  get artifact(): ArtifactBank | undefined {
    const config = (this.wizard.flows.get(this.frame.network) ?? this.wizard.main).settings.artifact;
    if (!config) return undefined;
    const sections = Object.fromEntries(Object.keys(config.sections ?? {}).map((name) => [name, this.bank(name)]));
    const artifact = new ArtifactBank({ name: config.name, fieldDefs: config.fields, sections });
    for (const name of Object.keys(config.fields ?? {})) {
      artifact.setField(name, valueAt(this.frame.data, [name]) ?? valueAt(this.mainFrame.data, [name]));
    }
    return artifact;
  }

  facts(data: ValueObject = this.frame.data): Facts {
    return {
      data,
      records: (name) => this.bank(name).all().map(spelled),
      artifactFields: () => this.artifact?.fields ?? {},
    };
  }

  /** `source` must come from the config. */
  render(source: string, variables: ValueObject = {}, data: ValueObject = this.frame.data): string {
    const { name, label = name } = this.stage;
    const known = { stage_name: name, stage_label: label, ...variables };
    try {
      return this.wizard
        .template(source)
        .render({ ...this.facts(data), variables: known, bankNames: [...this.wizard.banks.keys()] });
    } catch (error) {
      throw KnError.is(error) ? locateError(error, `Stage '${name}'`) : error;
    }
  }

  /** Takes the banks' changes into the state, and gives that as it is stored. */
  snapshot(): ValueObject {
    const used = [...this.#banks].filter(([name, bank]) => bank.count() > 0 || Object.hasOwn(this.state.banks, name));
    this.state.banks = {
      ...this.state.banks,
      ...Object.fromEntries(used.map(([name, bank]) => [name, bank.toJSON()])),
    };
    return storedForm(this.state, this.wizard.ephemeralKeys);
  }

  /** Drops the banks' changes since the latest snapshot. */
  revertBanks(): void {
    this.#banks.clear();
  }
}
