import { expect, test } from 'vitest';
import { Template } from './template.js';

const render = (source, data = {}) =>
  new Template(source, 'It').render({
    data,
    variables: {},
    bankNames: ['pantry'],
    records: () => [{ data: { name: 'salt' } }, { data: { name: '{{ 1 + 1 }}' } }],
    artifactFields: () => ({ title: 'Soup' }),
  });

test('fields are read by name or from data, and a missing one prints as nothing', () => {
  expect(render('{{ name }}/{{ data.name }}/{{ other }}/{{ other | default("-") }}', { name: 'Ada' })).toBe(
    'Ada/Ada//-',
  );
});

test('a missing value is empty to loops and filters', () => {
  const source =
    "{% for x in data.list -%} {{ x | upper }}{% endfor %}/{{ list|length }}/{{ list | join('| trim') }}/{{ no | title }}";
  expect(render(source)).toBe('/0//');
  expect(render(source, { list: ['a', 'b'] })).toBe('AB/2/a| trimb/');
});

test('banks and the artifact are read with their Python calls', () => {
  const source = `{{ bank('pantry').count() }}:{% for r in bank("pantry").all() %} {{ r.data.name }}{% endfor %} {{ artifact.field('title') }}`;
  expect(render(source)).toBe('2: salt {{ 1 + 1 }} Soup');
});

test('text that only looks like a call stays text', () => {
  expect(render(`It's bank('a').count() {{ "bank('b') }}" }}{# bank('c') #}`)).toBe(
    `It's bank('a').count() bank('b') }}`,
  );
});

test('prototypes and globals are out of reach', () => {
  expect(
    render("{{ data.constructor }}{{ data['__proto__'] }}{{ name.constructor }}{{ process }}{{ globalThis }}", {
      name: 'x',
    }),
  ).toBe('');
  expect(() => render("{{ range.constructor('return 1')() }}")).toThrow(/cannot be rendered/);
});

test.each([
  ['x'.repeat(100_001), /limit of 100000 characters/],
  [`{{ ${'('.repeat(40)}1${')'.repeat(40)} }}`, /limit of 32 levels/],
  [`${'{% if 1 %}'.repeat(40)}${'{% endif %}'.repeat(40)}`, /limit of 32 levels/],
  ['{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}', /limit of 1000000 steps/],
  [`{% for a in range(2000) %}${'x'.repeat(600)}{% endfor %}`, /limit of 1000000 characters/],
  ["{% set b = bank('pantry') %}", /with \.count\(\) or \.all\(\)/],
  ['{% if %}', /not valid Jinja/],
])('bad template %# is refused', (source, message) => {
  expect(() => render(source)).toThrow(message);
});
