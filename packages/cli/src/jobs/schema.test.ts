import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { workspace } from '../kn.fixture.js';
import { v } from './job.fixture.js';

const textOf = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');
const shipped = JSON.parse(textOf('../../job.schema.json'));
const isValid = new Ajv({ allowUnionTypes: true }).compile(shipped);

test('job.schema.json is what "kn run --print-schema" gives', async () => {
  expect(shipped).toEqual(JSON.parse(await workspace().ok('run', '--print-schema')));
  expect(JSON.parse(textOf('../../package.json')).files).toContain('job.schema.json');
});

test('its keys are the flags of kn move', async () => {
  const flags = (await workspace().ok('move', '--help')).match(/(?<=^ {2}--)[\w-]+/gm) ?? [];
  const keys = flags.filter((flag) => flag !== 'json' && flag !== 'debug').map((flag) => flag.replace(/^no-/, ''));
  expect(Object.keys(shipped.properties.moves.items.properties)).toEqual(['name', 'source', 'target', ...keys]);
});

test('it accepts the example, variables and nulls', () => {
  expect(isValid(parse(textOf('../../../../docs/examples/job.yaml')))).toBe(true);
  expect(isValid({ version: 1, moves: [{ limit: v('N'), mode: v('MODE:-skip'), cursor: null }] })).toBe(true);
});

test.each([{ mdoe: 'skip' }, { mode: 'upsrt' }, { limit: -1 }, { lookback: '5' }, { verify: 'maybe' }, { select: [] }])(
  'it refuses %j',
  (move) => expect(isValid({ version: 1, moves: [move] })).toBe(false),
);
