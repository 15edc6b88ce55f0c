import { expect, test } from 'vitest';
import { BotConfigError, WizardConfigBuilder } from '../index.js';
import { form, recorder, wizardOf } from '../wizards.fixture.js';

const base = () => new WizardConfigBuilder('w').addStructuredStage('a', 'A?', { isStart: true });
const findings = (stages, rest) => WizardConfigBuilder.fromJSON(wizardOf(stages, rest)).validate();

test('the production style gives the document that a file would hold', () => {
  const wizard = new WizardConfigBuilder('survey')
    .addTransition('chat', 'rating', {
      condition: "has('_intent')",
      priority: 10,
      derive: { myTopic: { from_field: 'a' } },
    })
    .setVersion('2.0.0')
    .setDescription('Feedback')
    .setSettings({ toolReasoning: 'react', scopeEscalation: { recentMessagesCount: 2 } })
    .addConversationStage('chat', 'Hi', { isStart: true })
    .addIntentDetection('chat', { method: 'llm', intents: [{ id: 'rate' }] })
    .addStructuredStage('rating', 'Score?', { helpText: '1 to 5', schema: form({ myScore: 'integer' }) })
    .addEndStage('thanks', 'Bye')
    .addTransition('rating', 'thanks')
    .addGlobalTask('score', { completedBy: 'field', fieldName: 'myScore' })
    .build();
  expect(wizard.toJSON()).toEqual({
    name: 'survey',
    version: '2.0.0',
    description: 'Feedback',
    settings: { tool_reasoning: 'react', scope_escalation: { recent_messages_count: 2 } },
    global_tasks: [{ id: 'score', completed_by: 'field', field_name: 'myScore' }],
    stages: [
      {
        name: 'chat',
        prompt: 'Hi',
        is_start: true,
        mode: 'conversation',
        intent_detection: { method: 'llm', intents: [{ id: 'rate' }] },
        transitions: [
          { target: 'rating', condition: "has('_intent')", priority: 10, derive: { myTopic: { from_field: 'a' } } },
        ],
      },
      {
        name: 'rating',
        prompt: 'Score?',
        help_text: '1 to 5',
        schema: form({ myScore: 'integer' }),
        transitions: [{ target: 'thanks' }],
      },
      { name: 'thanks', prompt: 'Bye', is_end: true },
    ],
  });
  expect(wizard.stages[1].helpText).toBe('1 to 5');
  expect(() => wizard.stages[1].schema.required.push('x')).toThrow(TypeError);
});

test('the chained style builds schemas, and needs an end stage', () => {
  const builder = new WizardConfigBuilder('w')
    .stage('ask', { isStart: true })
    .field('level', { required: true, enum: ['a', 'b'], default: 'a', xExtraction: { requireGrounded: true } })
    .field('count', { fieldType: 'integer' })
    .transition('done', "has('level')", 2)
    .settings({ verbose: true });
  expect(builder.validate().errors).toContain('Wizard must have an end stage');
  const [ask] = builder.stage('done', { isEnd: true }).build().stages;
  expect(ask.schema).toEqual(
    form({
      level: { type: 'string', enum: ['a', 'b'], default: 'a', 'x-extraction': { require_grounded: true } },
      'count?': 'integer',
    }),
  );
  expect(ask.transitions).toEqual([{ target: 'done', condition: "has('level')", priority: 2 }]);
  expect(() => new WizardConfigBuilder('w').field('x')).toThrow('Call stage() first');
});

test('conversationStart makes one conversation stage', () => {
  const wizard = WizardConfigBuilder.conversationStart('w', 'Help.', {
    tools: ['t'],
    toolReasoning: 'react',
    maxToolIterations: 5,
  }).build();
  expect(wizard.settings).toEqual({ toolReasoning: 'react', maxToolIterations: 5 });
  expect(wizard.stages).toEqual([
    { name: 'conversation', prompt: 'Help.', tools: ['t'], isStart: true, mode: 'conversation' },
  ]);
});

test('a built config does not change with its builder', () => {
  const builder = base().field('x').addEndStage('b', 'B').addTransition('a', 'b');
  const wizard = builder.build();
  const before = wizard.toYAML();
  builder.field('y').addTransition('a', 'a').setSettings({ verbose: true }).validate();
  expect(wizard.toYAML()).toBe(before);
});

test.each([
  [new WizardConfigBuilder('w'), 'Wizard must have at least one stage'],
  [new WizardConfigBuilder('w').addEndStage('a', 'A'), 'Wizard must have exactly one start stage'],
  [base().addStructuredStage('b', 'B', { isStart: true }), "Wizard has multiple start stages: ['a', 'b']"],
  [base().addEndStage('a', 'A'), "Duplicate stage name: 'a'"],
  [base().addTransition('a', 'z'), "Stage 'a' has transition to unknown stage 'z'"],
  [base().addTransition('z', 'a'), "Transition from unknown stage 'z' to 'a'"],
  [base().addIntentDetection('z', { intents: [] }), "Intent detection references unknown stage 'z'"],
  [base().addEndStage('b', 'B', { reasoning: 'deep' }), "Stage 'b' has invalid reasoning value 'deep'"],
  [base().addEndStage('b', 'B', { mode: 'chat' }), "Stage 'b' has invalid mode value 'chat'"],
])('error %# blocks the build', (builder, error) => {
  expect(builder.validate()).toMatchObject({ valid: false, errors: [error] });
  expect(() => builder.build({ logger: recorder() })).toThrow(
    expect.objectContaining({ constructor: BotConfigError, code: 'CONFIGURATION', errors: [error] }),
  );
});

test('the three warnings are logged, and do not block the build', () => {
  const logger = recorder();
  const wizard = base()
    .addEndStage('b', 'B', { maxIterations: 2 })
    .addEndStage('c', 'C')
    .addTransition('a', 'b')
    .addTransition('b', 'c')
    .build({ logger });
  expect(wizard.warnings.toSorted()).toEqual([
    "End stage 'b' has transitions that will never be followed",
    "Stage 'b' sets max_iterations but has no reasoning mode",
    "Stage 'c' is not reachable from the start stage",
  ]);
  expect(logger.warnings).toEqual(wizard.warnings.map((line) => `The wizard 'w': ${line}`));
});

test('in code, an unknown key or a wrong kind of value is an error at once', () => {
  expect(() => base().setSettings({ timeoutSecond: 1 })).toThrow('Did you mean "timeoutSeconds"?');
  expect(() => base().setSettings({ conflictStrategy: 'last' })).toThrow('one of latest_wins, first_wins');
  expect(() => base().addEndStage('b', 'B', { canSkip: 1 })).toThrow('"canSkip" must be true or false');
  expect(() => base().addEndStage('b', 'B', { skipDefault: new Date() })).toThrow('Write it as text');
  const loop = {};
  loop.self = loop;
  expect(() => base().addEndStage('b', 'B', { metadata: loop })).toThrow('limit of 64 levels');
});

test.each([
  [
    { transitions: [{ target: 'done', condition: 'data.get(' }] },
    /Stage 'a' has a bad condition "data.get\(": expected a value/,
  ],
  [{ transitions: [{ target: 'done', condition: "bank('x').count()" }] }, /Stage 'a' reads the bank 'x'/],
  [{ response_template: '{% if %}' }, /Stage 'a': its response_template is not valid Jinja/],
  [{ schema: { type: 'object', properties: { x: { type: 'text' } } } }, /Stage 'a' has a schema that is not valid/],
  [{ schema: { type: 'string' } }, /Stage 'a' needs a schema of type object/],
  [{ capture_mode: 'verbatim', schema: form({ x: 'string', y: 'string' }) }, /needs one field/],
  [{ can_skip: true, skip_default: 'x' }, /no single field for its skip_default/],
  [{ collection_mode: 'collection' }, /needs "collection_config"/],
  [{ context_generation: { prompt: 'x' } }, /"variable" with "prompt"/],
  [{ transitions: [{ target: '_subflow', subflow: { network: 'n' } }] }, /unknown subflow 'n'/],
  [{ tasks: [{ id: 't', depends_on: ['t'] }] }, /depends on itself/],
  [{ tasks: [{ id: 't', depends_on: ['u'] }] }, /unknown task 'u'/],
])('a stage that cannot run is refused: %j', (stage, message) => {
  expect(findings([{ name: 'a', ...stage }]).errors).toEqual([expect.stringMatching(message)]);
});

test.each([
  [{ skip_builtin_grounding: true }, /without a merge_filter/],
  [{ section_to_stage_mapping: { x: 'a' } }, /without allow_post_completion_edits/],
  [{ extraction_hints: { boolean_recovery: true } }, /until recovery.pipeline lists/],
])('a setting that would do nothing is a warning: %j', (settings, message) => {
  expect(findings([{ name: 'a' }], { settings }).warnings).toEqual([expect.stringMatching(message)]);
});
