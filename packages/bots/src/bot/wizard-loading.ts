import { artifactTransforms } from '@kn/artifacts';
import { suggest } from '@kn/data/driver';
import { sourceOf, WizardConfig } from '../builder/wizard-config.js';
import { WizardConfigLoader } from '../builder/wizard-loader.js';
import type { DynaBotConfig } from '../chat/bot-config.js';
import { stepName, stepsOf } from '../config/transition-config.js';
import { BotConfigError, throwIfAny } from '../errors.js';
import type { BotLogger } from '../logging.js';
import { bankTools } from '../wizard/bank-tools.js';
import { Wizard } from '../wizard/wizard.js';

function configOf(given: object | string, logger: BotLogger): WizardConfig {
  if (given instanceof WizardConfig) return given;
  const loader = new WizardConfigLoader({ logger });
  return typeof given === 'string' || given instanceof URL ? loader.load(given) : loader.loadFromJSON(given);
}

function toolNames(wizard: Wizard, { tools = [], knowledgeBase }: DynaBotConfig): string[] {
  const searches = knowledgeBase && !('enabled' in knowledgeBase && knowledgeBase.enabled === false);
  const names = [...tools, ...bankTools([...wizard.banks.keys()])].map(({ name }) => name);
  return searches ? [...names, 'knowledge_search'] : names;
}

/** What the wizard names and the bot's config lacks. Nothing is ever imported by a name. */
function* unresolved(wizard: Wizard, config: DynaBotConfig): Generator<string> {
  const lacks = (user: string, kind: string, name: string, key: string, known: Iterable<string>): string =>
    `${user} uses the ${kind} '${name}', which is not in the bot's "${key}". ${suggest(name, known)}`;
  const tools = toolNames(wizard, config);
  const builtIn: unknown[] = Object.values(artifactTransforms);
  for (const { spec, stages } of wizard.flows.values()) {
    const filter = spec.settings?.mergeFilter;
    if (typeof filter === 'string' && !wizard.mergeFilters.has(filter)) {
      yield lacks('The wizard', 'merge filter', filter, 'mergeFilters', wizard.mergeFilters.keys());
    }
    for (const stage of stages.values()) {
      const user = `Stage '${stage.name}'`;
      for (const name of stage.tools ?? []) if (!tools.includes(name)) yield lacks(user, 'tool', name, 'tools', tools);
      for (const step of stage.routes.flatMap(stepsOf)) {
        const name = stepName(step);
        const transform = typeof step === 'function' ? step : wizard.transforms.get(name);
        if (!transform) yield lacks(user, 'transform', name, 'transforms', wizard.transforms.keys());
        else if (builtIn.includes(transform) && !config.artifacts)
          yield `${user} uses '${name}', so the bot needs "artifacts"`;
      }
    }
  }
}

/** The bot's wizard, if it has one. */
export function loadWizard(config: DynaBotConfig, logger: BotLogger): Wizard | undefined {
  const { wizardConfig, strategy = wizardConfig ? 'wizard' : 'simple' } = config.reasoning ?? {};
  if ((strategy === 'wizard') !== Boolean(wizardConfig)) {
    throw new BotConfigError(
      'In "reasoning", the strategy "wizard" and "wizard_config" go together. Give both or neither.',
    );
  }
  if (!wizardConfig) return undefined;
  const wizard = new Wizard(sourceOf(configOf(wizardConfig, logger)), config);
  throwIfAny([...unresolved(wizard, config)], `The wizard '${wizard.name}'`);
  return wizard;
}
