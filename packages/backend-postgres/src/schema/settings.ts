import type { Extra } from '@kn/data/driver';
import type { Settings } from './catalog-rows.js';

interface Wording extends Pick<Extra, 'kind' | 'rule'> {
  /** What stands before the name of the object. */
  readonly words: string;
}

const setting = (words: string): Wording => ({ kind: 'setting', words });

const GRANTS: Wording = { kind: 'grant', words: 'the grants on' };

/** Words for the settings that have them. Any other is listed under its name in the catalog. */
const WORDINGS: Readonly<Record<string, Wording>> = {
  comment: { kind: 'comment', words: 'the comment on' },
  label: { kind: 'security label', words: 'the security label on' },
  extension: setting('the dependence on an extension of'),
  relowner: { kind: 'owner', words: 'the owner of' },
  relacl: GRANTS,
  attacl: GRANTS,
  relrowsecurity: { kind: 'row security', words: 'the row security of', rule: true },
  relforcerowsecurity: { kind: 'row security', words: 'the forced row security of', rule: true },
  relreplident: setting('the replica identity of'),
  relpersistence: setting('the UNLOGGED setting of'),
  reloptions: setting('the storage parameters of'),
  reltablespace: setting('the tablespace of'),
  relam: setting('the access method of'),
  reloftype: { kind: 'type', words: 'the row type of' },
  attcollation: { kind: 'collation', words: 'the collation of' },
  attidentity: setting('the GENERATED ALWAYS setting of'),
  attstorage: setting('the storage mode of'),
  attcompression: setting('the compression of'),
  attstattarget: setting('the statistics target of'),
  attoptions: setting('the statistics options of'),
  indisclustered: setting('the clustering on'),
};

/** An extra for each setting that is not at its default. `object` is a noun phrase: `column "name"`. */
export function settingExtras(settings: Settings, object: string): Extra[] {
  return Object.entries(settings).flatMap(([name, value]) => {
    if (!value) return [];
    const { words, ...sort } = WORDINGS[name] ?? setting(`the setting ${name} of`);
    return { ...sort, what: `${words} ${object}`, definition: String(value) };
  });
}
