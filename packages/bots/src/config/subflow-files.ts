import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { readConfigFile } from './config-file.js';
import { read } from './shape.js';
import { SUBFLOW, type WizardSpec } from './wizard-spec.js';

/** No name can lead out of the wizard's folder. */
const FILE_STEM = /^[\p{L}\p{N}_-]+$/u;

function fileOf(network: string, folder: string | undefined): string | undefined {
  if (folder === undefined || !FILE_STEM.test(network)) return undefined;
  const places = [folder, join(folder, 'subflows')];
  return places
    .flatMap((place) => ['yaml', 'yml', 'json'].map((ending) => join(place, `${network}.${ending}`)))
    .find(existsSync);
}

const networksOf = ({ stages = [] }: WizardSpec): string[] =>
  stages.flatMap(({ transitions = [] }) => transitions.flatMap(({ subflow }) => subflow?.network ?? []));

/** Every subflow at any depth, by its name. One that is not given inline is sought in `folder`. */
export function gatherSubflows(
  root: WizardSpec,
  folder: string | undefined,
  { errors, warnings }: { errors: string[]; warnings: string[] },
): Map<string, WizardSpec> {
  const found = new Map<string, WizardSpec>();
  const addInline = ({ subflows = {} }: WizardSpec): void => {
    for (const [network, spec] of Object.entries(subflows)) {
      const earlier = found.get(network);
      if (earlier && !isDeepStrictEqual(earlier, spec)) errors.push(`Two different subflows are named '${network}'`);
      if (!earlier) found.set(network, spec);
      addInline(spec);
    }
  };
  addInline(root);
  const addFiles = (spec: WizardSpec): void => {
    for (const network of networksOf(spec)) {
      const path = found.has(network) ? undefined : fileOf(network, folder);
      if (!path) continue;
      const subflow = read<WizardSpec>(SUBFLOW, readConfigFile(path), { spelling: 'code', subject: path, warnings });
      found.set(network, subflow);
      addInline(subflow);
    }
  };
  addFiles(root);
  // A Map's iterator also visits what is added on the way.
  for (const spec of found.values()) addFiles(spec);
  return found;
}
