import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PromptTemplate } from '../index.js';

const render = (source, params) => new PromptTemplate(source).render(params);

test.each([
  ['{% for x in xs %}{{ loop.index }}:{{ x | upper }} {% endfor %}\n', { xs: ['a', 'b'] }, '1:A 2:B \n'],
  ["{% if absent %}{{ absent }}{% endif %}{{ absent | default('-') }}{{ nothing }}", { nothing: null }, '-'],
  ['{{ id }} {{ at }}', { id: 2n ** 63n, at: new Date(0) }, '9223372036854775808 1970-01-01T00:00:00.000Z'],
  ['{{ range }} {{ namespace }}', { range: 'a', namespace: 'b', unused: () => 1 }, 'a b'],
  ['{{ range(1, 6, 2) | join }}{% if True %}!{% endif %}', {}, '135!'],
])('renders %j', (source, params, text) => {
  expect(render(source, params)).toBe(text);
});

test('text in a parameter stays text', () => {
  const pieces = fc.array(fc.constantFrom('{{', '}}', '{%', '%}', '{#', ' secret ', '$&', '\n', '<', '7*7'));
  const stays = (parts) => render('[{{ text }}]', { text: parts.join(''), secret: 'no' }) === `[${parts.join('')}]`;
  expect(fc.check(fc.property(pieces, stays), { seed: 10 }).failed).toBe(false);
});

test.each([
  ['{{ nmae }}', { name: 'Ada' }, /prints "nmae".*Did you mean "name"/],
  ['{{ user.age }}', { user: {} }, /prints "user.age"/],
  ['{% if x %}', {}, /not valid Jinja/],
  ["{{ x.constructor.constructor('return 1')() }}", { x: {} }, /cannot be rendered/],
  ['{{ process.env }}', {}, /has no value/],
  ['{{ run() }}', { run: () => 1 }, /is a function/],
  ['{{ range(1000000000) }}', {}, /limited to/],
  [
    '{% for a in xs %}{% for b in xs %}.{% endfor %}{% endfor %}',
    { xs: Array(5000).fill(0) },
    /limit of 1000000 steps/,
  ],
  [`{% set a = [1] %}${'{% set a = a + a %}'.repeat(40)}`, {}, /list past the limit/],
  [`{% set a = 'x' %}${'{% set a = a + a %}'.repeat(40)}`, {}, /text past the limit/],
  ['{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}', {}, /cannot be rendered/],
])('refuses %s', (source, params, message) => {
  expect(() => render(source, params)).toThrow(message);
});
