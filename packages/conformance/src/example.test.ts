import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { maps } from './example.fixture.js';
import { testBackend } from './index.js';

const read = (path: string): string => readFileSync(new URL(path, import.meta.url), 'utf8');

test('the manual shows the backend and the call that are tested here', () => {
  const manual = read('../../../docs/writing-a-backend.md');
  const own = read(import.meta.url);
  expect(manual).toContain(`\`\`\`ts\n// maps.ts\n${read('./example.fixture.ts')}\`\`\``);
  expect(manual).toContain(own.slice(own.lastIndexOf('testBackend(')));
});

testBackend({
  name: 'maps',
  setUp: () => ({ backend: maps() }),
  capabilities: { conditionalWrites: false, replace: false, keyless: false },
});
