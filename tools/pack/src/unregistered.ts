// A package manager looks up every dependency and required peer that it is not handed, and on a registry an @kn name
// may be anyone's. So a tarball carries its @kn dependencies inside it, and calls its @kn peers optional.
import { isOurs, type Manifest, type Package, type Ranges } from './workspace.js';

export const COMMAND = '@kn/cli';

export function findPackage(name: string, packages: readonly Package[]): Package {
  const found = packages.find(({ manifest }) => manifest.name === name);
  if (!found) throw new Error(`${name} is a dependency, but no folder in packages/ holds it.`);
  return found;
}

/** The @kn packages that one depends on, directly or not. */
export function carriedBy(manifest: Manifest, packages: readonly Package[]): Package[] {
  const carried = new Set<Package>();
  const visit = ({ dependencies = {} }: Manifest): void => {
    for (const name of Object.keys(dependencies).filter(isOurs)) carried.add(findPackage(name, packages));
  };
  visit(manifest);
  for (const next of carried) visit(next.manifest);
  return [...carried];
}

function mergeRanges(manifests: readonly Manifest[], field: 'dependencies' | 'peerDependencies'): Ranges {
  const merged = new Map<string, { range: string; owner: string }>();
  for (const manifest of manifests) {
    for (const [name, range] of Object.entries(manifest[field] ?? {})) {
      const first = merged.get(name) ?? { range, owner: manifest.name };
      if (first.range !== range && !isOurs(name)) {
        throw new Error(
          `${first.owner} asks for ${name}@${first.range} and ${manifest.name} for ${name}@${range}. ` +
            'They are packed together, so give both the same range.',
        );
      }
      merged.set(name, first);
    }
  }
  return Object.fromEntries([...merged].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, { range }]) => [name, range]));
}

function only(ranges: Ranges, keep: (name: string) => boolean): Ranges {
  return Object.fromEntries(Object.entries(ranges).filter(([name]) => keep(name)));
}

/** The manifest of a package inside another's tarball. Package managers install nothing for it, so it asks for nothing. */
export function carriedManifest(manifest: Manifest): Manifest {
  const { dependencies, devDependencies, peerDependencies, peerDependenciesMeta, scripts, ...rest } = manifest;
  return rest;
}

/** The manifest of a tarball, which asks for whatever the packages inside it need. */
export function tarballManifest(manifest: Manifest, packages: readonly Package[]): Manifest {
  const carried = carriedBy(manifest, packages).map((inner) => inner.manifest);
  const all = [manifest, ...carried];
  // A command ships no declarations, so it needs no types.
  const dependencies = only(mergeRanges(all, 'dependencies'), (name) => !manifest.bin || !/^@types\//.test(name));
  const peerDependencies = only(mergeRanges(all, 'peerDependencies'), (name) => !(name in dependencies));
  const isOptional = (name: string): boolean =>
    isOurs(name) || all.every((one) => !one.peerDependencies?.[name] || one.peerDependenciesMeta?.[name]?.optional);
  const optional = Object.keys(peerDependencies).filter(isOptional);
  return {
    ...carriedManifest(manifest),
    dependencies,
    peerDependencies,
    peerDependenciesMeta: Object.fromEntries(optional.map((name) => [name, { optional: true }])),
    bundleDependencies: carried.map(({ name }) => name).sort(),
  };
}

/** What the command needs from a registry. */
export function commandDependencies(packages: readonly Package[]): Ranges {
  const { dependencies = {} } = tarballManifest(findPackage(COMMAND, packages).manifest, packages);
  return only(dependencies, (name) => !isOurs(name));
}
