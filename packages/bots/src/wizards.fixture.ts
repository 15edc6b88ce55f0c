import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineTool } from '@kn/llm';
import { onTestFinished } from 'vitest';
import { BotTestHarness } from './testing.js';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'bots-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function recorder() {
  const [warnings, infos] = [[], []];
  return { warnings, infos, warn: (line) => warnings.push(line), info: (line) => infos.push(line) };
}

/** A schema whose fields are all required, unless their name ends in `?`. A field may be just its type. */
export function form(fields) {
  const entries = Object.entries(fields).map(([name, type]) => [
    name.replace(/\?$/, ''),
    typeof type === 'string' ? { type } : type,
  ]);
  return {
    type: 'object',
    properties: Object.fromEntries(entries),
    required: Object.keys(fields).filter((name) => !name.endsWith('?')),
  };
}

export const DONE = { name: 'done', is_end: true, response_template: 'Done.' };

/** The first stage is the start, and one without transitions leads to the next. `done` is added at the end. */
export function wizardOf(stages, rest = {}) {
  const all = stages.some(({ name }) => name === 'done') ? stages : [...stages, DONE];
  const linked = all.map((stage, at) => ({
    ...(at === 0 && { is_start: true }),
    ...(!stage.is_end && { transitions: [{ target: all[at + 1]?.name }] }),
    ...stage,
  }));
  return { name: 'test', stages: linked, ...rest };
}

/** A harness on `wizardOf(stages)`, with its logger as `log`. `finds` is what each extraction finds. */
export async function start(stages, { settings, extra, finds, replies, bot, conversationId } = {}) {
  const log = recorder();
  const harness = await BotTestHarness.create({
    wizardConfig: wizardOf(stages, { settings, ...extra }),
    botConfig: { logger: log, ...bot },
    extractionResults: finds && [finds],
    mainResponses: replies,
    conversationId,
  });
  onTestFinished(() => harness.close());
  return Object.assign(harness, { log });
}

/** A stage that is never left, so that its data can be watched over several turns. */
export const staying = (fields, rest = {}) => ({
  name: 'ask',
  schema: form(fields),
  transitions: [{ target: 'done', condition: 'False' }],
  ...rest,
});

export const systemPromptOf = ({ provider }) => provider.lastCall.messages[0].content;

export const toolOf = (name, execute) => defineTool({ name, description: name, schema: { type: 'object' }, execute });

export async function storedText({ bot, conversationId }) {
  return JSON.stringify(await bot.storage.loadConversation(conversationId));
}
