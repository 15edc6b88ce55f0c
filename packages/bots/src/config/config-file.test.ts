import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@kn/data';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WizardConfigBuilder, WizardConfigLoader } from '../index.js';
import { recorder, scratchFolder, wizardOf } from '../wizards.fixture.js';

const quiet = { logger: recorder() };
const YAML = `name: tour
version: 1.10
owner: sales
stages:
  - name: ask
    is_start: yes
    can_skp: true
    help_text: null
    suggestions: [1, "yes", café]
    metadata: { id: 9007199254740993, price: 0.12345678901234567890123 }
    transitions: [{ target: done }]
  - { name: done, is_end: true }
`;

function fileWith(content, name = 'wizard.yaml') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

const load = (path) => new WizardConfigLoader(quiet).load(path);

test('a file is read exactly, and an unknown key is a warning that names it', () => {
  const wizard = load(fileWith(YAML));
  expect(wizard.version).toBe('1.10');
  expect(wizard.stages[0]).toMatchObject({ isStart: true, suggestions: ['1', 'yes', 'café'] });
  expect(wizard.stages[0].metadata).toEqual({ id: 9007199254740993n, price: new Decimal('0.12345678901234567890123') });
  expect(wizard.warnings).toEqual([
    expect.stringContaining('Unknown key "owner"'),
    'Unknown key "stages.ask.can_skp". Did you mean "can_skip"?',
  ]);
});

test.each(['deep/copy.yaml', 'copy.json'])('unknown keys, nulls and digits survive %s', (name) => {
  const wizard = load(fileWith(YAML));
  const path = join(scratchFolder(), name);
  wizard.toFile(path);
  expect(load(path).toJSON()).toEqual(wizard.toJSON());
  expect(load(path).toYAML()).toBe(wizard.toYAML());
  expect(wizard.toJSON()).toMatchObject({ owner: 'sales', stages: [{ can_skp: true, help_text: null }, {}] });
  expect(wizard.toYAML()).toContain('- "yes"');
});

test('any JSON survives objects and YAML', () => {
  const tricky = fc.constantFrom(
    '<<',
    '__proto__',
    'no',
    '1e3',
    '~',
    ' a\n',
    '\n',
    '2024-01-01',
    'a: b',
    '\r\n',
    '\u0085',
  );
  const text = fc.oneof(tricky, fc.string({ unit: 'binary' }));
  fc.assert(
    fc.property(fc.dictionary(text, fc.oneof(text, fc.jsonValue())), (metadata) => {
      const document = JSON.parse(JSON.stringify(wizardOf([{ name: 'a', metadata }])));
      const wizard = WizardConfigBuilder.fromJSON(document).build();
      expect(JSON.stringify(wizard)).toBe(JSON.stringify(document));
      expect(JSON.stringify(WizardConfigBuilder.fromYAML(wizard.toYAML()).build())).toBe(JSON.stringify(document));
    }),
    { seed: 11, numRuns: 150 },
  );
});

test('a loaded wizard can be extended', () => {
  const builder = WizardConfigBuilder.fromFile(fileWith(YAML))
    .addEndStage('other', 'Bye')
    .addTransition('ask', 'other');
  expect(builder.build(quiet).stages[0].transitions).toEqual([{ target: 'done' }, { target: 'other' }]);
});

test('a function is refused when writing, and the old file stays', () => {
  const path = fileWith(YAML);
  const wizard = WizardConfigBuilder.fromFile(path)
    .addTransition('ask', 'done', { condition: () => true })
    .build(quiet);
  expect(() => wizard.toFile(path)).toThrow(expect.objectContaining({ code: 'SERIALIZATION' }));
  expect(() => JSON.stringify(wizard)).toThrow(/transitions.1.condition" is a function/);
  expect(readFileSync(path, 'utf8')).toBe(YAML);
  expect(readdirSync(join(path, '..'))).toEqual(['wizard.yaml']);
});

test.each([
  ['a byte-order mark and CRLF', `\uFEFF${YAML.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${YAML}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${YAML}`, 'utf16le').swap16()],
])('a file with %s reads the same', (_, content) => {
  expect(load(fileWith(content)).toJSON()).toEqual(load(fileWith(YAML)).toJSON());
});

const BOMB = [
  'a0: &a0 [x]',
  ...Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`),
].join('\n');

test.each([
  ['Latin-1', Buffer.from(YAML, 'latin1'), /Save it as UTF-8/],
  ['a repeated key', `${YAML}name: again\n`, /Line 13: the key "name" is given twice/],
  ['a bare template', 'name: a\nprompt: {{ name }}', /Line 2: .*Quote a template/],
  ['bad indentation', 'name: a\n  stages: []', /Line 1/],
  ['a Python tag', 'name: !!python/name:os.system x', /Unresolved tag/],
  ['nothing', '', /must be an object/],
  ['a wrong kind', 'name: a\nstages: [{ name: b, tools: c }]', /"stages.b.tools" must be a list/],
  ['too many bytes', `#${' '.repeat(2 ** 20)}`, /limit of 1 MiB/],
  ['deep brackets', '['.repeat(500_000), /limit of 64 levels/],
  ['deep blocks', `name: a\nx:\n${'- '.repeat(400_000)}1`, /limit of 64 levels/],
  ['aliases that explode', `name: a\n${BOMB}`, /alias/],
  ['an alias of itself', 'name: a\nx: &x [*x]', /contains itself/],
])('a file with %s is refused by name', (_, content, message) => {
  const path = fileWith(content);
  expect(() => load(path)).toThrow(message);
  expect(() => load(path)).toThrow(expect.objectContaining({ code: 'CONFIGURATION' }));
});

test('a missing file says so', () => {
  expect(() => load(join(scratchFolder(), 'none.yaml'))).toThrow(/none.yaml cannot be read. There is no such file/);
});

test('subflows are found beside the wizard, and never outside its folder', () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'app/subflows'), { recursive: true });
  for (const place of ['app/subflows/inner.json', 'outer.json'])
    writeFileSync(join(folder, place), JSON.stringify(wizardOf([{ name: 'b' }])));
  const calling = (network) => {
    const path = join(folder, 'app/main.json');
    writeFileSync(
      path,
      JSON.stringify(wizardOf([{ name: 'a', transitions: [{ target: 'done', subflow: { network } }] }])),
    );
    return path;
  };
  expect(load(calling('inner')).toJSON()).not.toHaveProperty('subflows');
  expect(() => load(calling('../outer'))).toThrow("unknown subflow '../outer'");
});
