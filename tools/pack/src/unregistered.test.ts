import { expect, test } from 'vitest';
import { commandDependencies, tarballManifest } from './unregistered.js';

const of = (name, fields) => ({ folder: name, manifest: { name: `@kn/${name}`, version: '1.0.0', ...fields } });

const data = of('data', { dependencies: { re2js: '^2' } });
const formats = of('formats', {
  dependencies: { sax: '^1', '@types/sax': '^1' },
  peerDependencies: { '@kn/data': '^1', duckdb: '1', vitest: '^4' },
  peerDependenciesMeta: { duckdb: { optional: true } },
});
const file = of('file', { dependencies: { '@kn/formats': '^1' }, peerDependencies: { '@kn/data': '^1' } });
const cli = (dependencies) =>
  of('cli', { bin: { kn: 'kn.js' }, dependencies: { '@kn/file': '^1', '@kn/data': '^1', ...dependencies } });

test('a library carries its @kn dependencies, asks for what they need, and leaves @kn peers to the user', () => {
  expect(tarballManifest(file.manifest, [data, formats, file])).toEqual({
    name: '@kn/file',
    version: '1.0.0',
    bundleDependencies: ['@kn/formats'],
    dependencies: { '@kn/formats': '^1', '@types/sax': '^1', sax: '^1' },
    peerDependencies: { '@kn/data': '^1', duckdb: '1', vitest: '^4' },
    peerDependenciesMeta: { '@kn/data': { optional: true }, duckdb: { optional: true } },
  });
});

test('the command carries what it reaches indirectly, meets the peers that it can, and needs no types', () => {
  const command = cli({ duckdb: '1' });
  const packages = [data, formats, file, command];
  const manifest = tarballManifest(command.manifest, packages);
  expect(manifest.bundleDependencies).toEqual(['@kn/data', '@kn/file', '@kn/formats']);
  expect(manifest.peerDependencies).toEqual({ vitest: '^4' });
  expect(commandDependencies(packages)).toEqual({ duckdb: '1', re2js: '^2', sax: '^1' });
});

test.each([
  [{ sax: '^2' }, '@kn/cli asks for sax@^2 and @kn/formats for sax@^1'],
  [{ '@kn/gone': '^1' }, '@kn/gone is a dependency, but no folder'],
])('the dependency %j cannot be packed', (dependencies, message) => {
  expect(() => commandDependencies([data, formats, file, cli(dependencies)])).toThrow(message);
});
