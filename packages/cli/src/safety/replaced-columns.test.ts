import { diff, move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { ENGINES, type EngineName, isAbsent, openEngine } from './engines.fixture.js';

const TABLE = `CREATE TABLE v (id integer PRIMARY KEY, name text NOT NULL UNIQUE, price numeric(10,2) DEFAULT 0, code text, n integer);
  CREATE INDEX by_price ON v (price); INSERT INTO v VALUES (1, 'old', 1, 'c', 1)`;

async function replacing(name: EngineName, csv: string, options = {}) {
  const space = workspace();
  const engine = await openEngine(name, space, TABLE);
  space.write('v.csv', csv);
  const types = () =>
    engine.rows(
      name === 'sqlite'
        ? "SELECT name, type FROM pragma_table_info('v')"
        : "SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 'v' ORDER BY ordinal_position",
    );
  const before = await types();
  const replace = () => move(space.path('v.csv'), engine.url, { mode: 'replace', ...options });
  return { engine, types, before, replace };
}

const droppedBy = ({ notCarried }) => notCarried.filter(({ dropped }) => dropped).map(({ what }) => what);

for (const name of ENGINES) {
  describe.skipIf(isAbsent(name))(`a replace from a file into ${name}`, () => {
    test('keeps the types that the values fit, and reads text as it was written', async () => {
      const { engine, types, before, replace } = await replacing(name, 'id,name,price,code,n\n1,a,2.5,1.50,7\n', {
        verify: true,
      });
      expect(await replace()).toMatchObject({ notCarried: [], warnings: [], verification: { equal: true } });
      expect(await types()).toEqual(before);
      expect(await engine.rows('SELECT code FROM v')).toEqual(['1.50']);
    });

    test('rejects a row that breaks the stored key, and leaves the table whole', async () => {
      const { engine, replace } = await replacing(name, 'id,name,price,code,n\n2,a,1,,\n2,b,1,,\n');
      await expect(replace()).rejects.toThrow(/line 3/);
      expect(await engine.rows('SELECT name FROM v')).toEqual(['old']);
    });

    test('names a type that the values do not fit, and a column that goes, before it writes', async () => {
      const csv = 'id,name,code,n,extra\n1,a,c,007,x\n';
      const dry = await replacing(name, csv, { dryRun: true });
      const expected = [/column "price"/, /type .* of column "n"/, /"by_price"/].map((what) =>
        expect.stringMatching(what),
      );
      expect(droppedBy(await dry.replace())).toEqual(expect.arrayContaining(expected));
      expect(await dry.types()).toEqual(dry.before);
      const { engine, replace } = await replacing(name, csv);
      await replace();
      expect(await engine.rows('SELECT * FROM v')).toEqual(['1 a c 007 x']);
    });

    test('shows the value that does not fit, and its advice keeps the type', async () => {
      const csv = 'id,name,price,code,n\n1,a,1,c,7\n2,b,1,c,soon\n';
      const { warnings } = await (await replacing(name, csv, { dryRun: true })).replace();
      expect(warnings.join()).toMatch(/cannot hold "soon".*--cast n=integer/);
      const { types, before, replace } = await replacing(name, csv, { cast: { n: 'integer' }, onError: 'skip' });
      expect(await replace()).toMatchObject({ written: 1, rejected: 1 });
      expect(await types()).toEqual(before);
    });

    test('gives a column the type of its cast', async () => {
      const { types, before, replace } = await replacing(name, 'id,name,price,code,n\n1,a,2.5,3,7\n', {
        cast: { code: 'integer' },
      });
      expect(droppedBy(await replace())).toEqual([expect.stringMatching(/type .* of column "code"/)]);
      expect((await types()).filter((type) => !before.includes(type))).toEqual([expect.stringMatching(/^code .*int/i)]);
    });
  });
}

describe.skipIf(!serverUrl('postgres'))('an export as CSV', () => {
  const COLUMNS = 'id int PRIMARY KEY, admin boolean, ref uuid, doc jsonb, tags text[], at timestamptz';
  const HEADER = 'id,admin,ref,doc,tags,at\n';
  const CSV = `${HEADER}1,f,f47ac10b58cc4372a5670e02b2c3d479,"{""a"": 1}","{x,y}",2024-01-02 03:04:05+00\n2,t,,7,"[""x"",null]",\n`;

  test.each(['replace', 'upsert'])('goes back into its table by %s with its values and types', async (mode) => {
    const { url, sql, types } = await postgresDatabase(`CREATE TABLE t (${COLUMNS})`);
    const before = await types('t');
    const { write, path } = workspace();
    write('t.csv', CSV);
    expect((await move(path('t.csv'), url, { mode })).warnings).toEqual([]);
    expect(await types('t')).toEqual(before);
    expect(await sql('SELECT admin, ref, jsonb_typeof(doc), tags FROM t ORDER BY id')).toEqual([
      ['f', 'f47ac10b-58cc-4372-a567-0e02b2c3d479', 'object', '{x,y}'],
      ['t', null, 'number', '{x,NULL}'],
    ]);
    expect((await diff(path('t.csv'), url, { select: ['doc'] })).equal).toBe(true);
  });

  test('with a time that lacks its zone is told so, and the advice works', async () => {
    const { url, sql } = await postgresDatabase('CREATE TABLE t (id int PRIMARY KEY, at timestamptz)');
    const { write, path } = workspace();
    write('t.csv', 'id,at\n1,2024-01-02 03:04:05\n');
    await expect(move(path('t.csv'), url)).rejects.toThrow(/has no time zone.*--cast at=datetime/);
    await move(path('t.csv'), url, { cast: { at: 'datetime' } });
    expect(await sql('SELECT at FROM t')).toEqual([['2024-01-02 03:04:05+00']]);
  });
});
