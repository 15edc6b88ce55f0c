import { expect, test } from 'vitest';
import { root, workspace } from '../workspace.fixture.js';
import { checkManifests, checkRootDependencies } from './check-manifests.js';

const DATA = { '@kn/data': 'workspace:^' };
const SQL = { '@kn/sql': 'workspace:^' };
const peer = { peerDependencies: DATA, devDependencies: DATA };

const check = (packages) =>
  checkManifests(workspace({ data: {}, sql: { manifest: peer }, ...packages }), root).map(({ message }) => message);

test('a library with a peer and a command with dependencies pass', () => {
  const cli = { manifest: { bin: { kn: './kn.js' }, dependencies: { ...DATA, ...SQL } }, 'kn.js': '' };
  expect(check({ 'backend-x': { manifest: { ...peer, dependencies: SQL } }, cli })).toEqual([]);
});

test.each([
  [{ kv: { 'README.md': null } }, 'needs README.md'],
  [{ kv: { manifest: { imports: { '#worker': './dist/worker.js' } } } }, 'needs src/worker.ts'],
  [{ kv: { manifest: { name: '@kn/llm' } } }, 'Set "name" to "@kn/kv"'],
  [{ kv: { manifest: { license: undefined } } }, 'Set "license"'],
  [{ kv: { manifest: { files: undefined } } }, 'Add "dist" to "files"'],
  [{ novelty: {} }, 'in no row'],
  [{ kv: { manifest: { dependencies: DATA } } }, 'one copy of @kn/data'],
  [{ kv: { manifest: { peerDependencies: DATA } } }, 'to devDependencies too'],
  [{ kv: { manifest: { ...peer, peerDependencies: { '@kn/data': '^1' } } } }, 'the range "workspace:^"'],
  [{ kv: { manifest: { dependencies: SQL } } }, '@kn/sql needs the peer @kn/data'],
  [{ formats: { manifest: { ...peer, dependencies: SQL } } }, 'only lower rows'],
])('%j is refused', (packages, message) => {
  expect(check(packages)).toEqual([expect.stringContaining(message)]);
});

test("the root's dependencies must be the command's", () => {
  const packages = workspace({
    data: { manifest: { dependencies: { re2js: '^2', pg: '^8' } } },
    cli: { manifest: { dependencies: DATA } },
  });
  const problems = checkRootDependencies(packages, {
    folder: '.',
    manifest: { dependencies: { pg: '^8', sax: '^1' } },
  });
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('Add "re2js": "^2"'),
    expect.stringContaining('does not need sax'),
  ]);
});
