import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  statSync,
  symlinkSync,
  writeSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { move } from '@kn/migration';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';

const { DuckDBInstance } = createRequire(import.meta.resolve('@kn/backend-duckdb'))('@duckdb/node-api');

async function duckdb(sql: string) {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql)).getRowsJS();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

function setUp() {
  const space = workspace();
  space.write('new.csv', 'id\n2\n');
  space.write('t.csv', 'id\n1\n');
  /** Moves `new.csv`, and runs `meanwhile` once the new contents are being written aside. */
  const moveAround = (target: string, mode: string, meanwhile: (lock: string) => void) => {
    const lock = space.path(`.${target}.kn-lock`);
    let done = false;
    const onProgress = () => {
      if (done || !existsSync(lock) || readdirSync(lock).length < 2) return;
      done = true;
      meanwhile(lock);
    };
    return move(space.path('new.csv'), space.path(target), { mode, onProgress, progressIntervalMs: 0 });
  };
  /** Runs the command with `code` in the place of a function of `node:fs`, which it has as `real`. */
  const patched = (name: string, code: string, ...args: string[]) => {
    const imports = "import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';";
    space.write('patch.mjs', `${imports} const real = fs.${name}; fs.${name} = ${code}; syncBuiltinESMExports();`);
    return space.start(args, { env: { NODE_OPTIONS: `--import=${pathToFileURL(space.path('patch.mjs'))}` } }).done;
  };
  return { ...space, moveAround, patched };
}

describe("another program's write", () => {
  test('stays when it appends', async () => {
    const { moveAround, path, read, files } = setUp();
    const append = () => appendFileSync(path('t.csv'), '9\n');
    await expect(moveAround('t.csv', 'replace', append)).rejects.toThrow('Another program changed');
    expect([read('t.csv'), files()]).toEqual(['id\n1\n9\n', ['new.csv', 't.csv']]);
    // The stored rows are still to be read at that point, so the move starts again.
    await moveAround('t.csv', 'append', append);
    expect(read('t.csv')).toBe('id\n1\n9\n9\n2\n');
  });

  test.each(['t.csv', 'absent.csv'])('stays when it renames a file to %s', async (target) => {
    const { moveAround, path, read, write } = setUp();
    write('theirs', 'id\n9\n');
    const moving = moveAround(target, 'replace', () => renameSync(path('theirs'), path(target)));
    await expect(moving).rejects.toThrow(/Another program/);
    expect(read(target)).toBe('id\n9\n');
  });

  test('stays when it comes in the instant of the swap, of a move or of an evolution', async () => {
    const { patched, read, write, path } = setUp();
    const late = `(from, to) => { if (to.endsWith('t.csv') && !globalThis.done) fs.appendFileSync(to, '9\\n'); globalThis.done = true; real(from, to); }`;
    expect((await patched('renameSync', late, 'move', 'new.csv', 't.csv', '--mode', 'append')).code).toBe(1);
    expect(read('t.csv')).toBe('id\n1\n9\n');
    mkdirSync(path('migrations'));
    write(
      'migrations/0001-a.mjs',
      "import * as kn from '@kn/migration'; export const up = [new kn.RenameField('id', 'n')];",
    );
    expect((await patched('renameSync', late, 'evolve', 'up', 't.csv')).stderr).toContain('The step changed nothing');
    expect(read('t.csv')).toBe('id\n1\n9\n9\n');
  });

  test.skipIf(!existsSync('/proc/self/fd'))('stays when it holds the file open to write later', async () => {
    const { kn, path, read } = setUp();
    const log = openSync(path('t.csv'), 'a');
    const { stderr } = await kn('move', 'new.csv', 't.csv', '--mode', 'append');
    writeSync(log, '9\n');
    closeSync(log);
    expect(stderr).toContain(`Process ${process.pid} has`);
    expect((await kn('move', 'new.csv', 't.csv', '--mode', 'append')).code).toBe(0);
    expect(read('t.csv')).toBe('id\n1\n9\n2\n');
  });
});

describe('a rewritten file', () => {
  test('keeps its mode and its links, and its temporary and state files are as private', async () => {
    const { moveAround, path, read } = setUp();
    chmodSync(path('t.csv'), 0o640);
    linkSync(path('t.csv'), path('hard.csv'));
    symlinkSync('t.csv', path('soft.csv'));
    let modes: number[] = [];
    await moveAround('t.csv', 'append', (lock) => {
      modes = readdirSync(lock).flatMap((name) => (name.includes('.') ? statSync(`${lock}/${name}`).mode & 0o777 : []));
    });
    expect(modes).toEqual([0o600]);
    expect(read('hard.csv')).toBe('id\n1\n2\n');
    await move(path('new.csv'), path('soft.csv'), { mode: 'replace', targetConfig: { backup: true } });
    expect([read('hard.csv'), read('t.csv.bak')]).toEqual(['id\n2\n', 'id\n1\n2\n']);
    expect(lstatSync(path('soft.csv')).isSymbolicLink()).toBe(true);
    await move(path('new.csv'), path('t.csv'), { mode: 'append' });
    for (const name of ['t.csv', 't.csv.bak', '.t.csv.kn-state']) expect(statSync(path(name)).mode & 0o777).toBe(0o640);
  });

  test.skipIf(process.getuid?.() !== 0)('keeps its owner', async () => {
    const { path } = setUp();
    chownSync(path('t.csv'), 1234, 5678);
    await move(path('new.csv'), path('t.csv'), { mode: 'replace' });
    expect(statSync(path('t.csv'))).toMatchObject({ uid: 1234, gid: 5678 });
  });

  test.skipIf(spawnSync('setfacl', ['--version']).status !== 0)('keeps its access list', async () => {
    const { path, read } = setUp();
    spawnSync('setfacl', ['-m', 'u:1234:rw,g::-', path('t.csv')]);
    const list = () => String(spawnSync('getfacl', ['-n', path('t.csv')]).stdout);
    const before = list();
    await move(path('new.csv'), path('t.csv'), { mode: 'replace' });
    expect(before).toContain('user:1234:rw-');
    expect([list(), read('t.csv')]).toEqual([before, 'id\n2\n']);
  });

  test('is not read after a kill while it was written over, until its new contents are put back', async () => {
    const { patched, kn, path, read, write } = setUp();
    linkSync(path('t.csv'), path('hard.csv'));
    const die = "(...args) => { real(...args); process.kill(process.pid, 'SIGKILL'); }";
    await patched('ftruncateSync', die, 'move', 'new.csv', 't.csv', '--mode', 'append');
    expect((await kn('query', 't.csv')).stderr).toContain('.t.csv.kn-next');
    write('t.csv', read('.t.csv.kn-next'));
    renameSync(path('.t.csv.kn-next'), path('gone'));
    expect((await kn('move', 'new.csv', 't.csv', '--mode', 'append', '--resume')).code).toBe(0);
    expect(read('hard.csv')).toBe('id\n1\n2\n');
  });

  test('names its title lines and empty rows where they go', async () => {
    const { move: moved, write, read } = setUp();
    write('new.csv', 'id,n\n2,b\n');
    write('t.csv', 'Sales report\n\nid,n\n1,a\n,\n');
    const dropped = async (mode: string) =>
      (await moved('new.csv', 't.csv', '--mode', mode)).notCarried
        .filter((loss) => loss.dropped)
        .map(({ what }) => what);
    expect(await dropped('append')).toEqual(['rows of nothing but delimiters (1)']);
    expect(read('t.csv')).toBe('Sales report\n\nid,n\n1,a\n2,b\n');
    expect(await dropped('replace')).toEqual(['the lines above the header']);
  });

  test('keeps the Parquet metadata that stays true, and names the rest', async () => {
    const { move: moved, path } = setUp();
    const file = path('t.parquet');
    await duckdb(`COPY (SELECT 1::BIGINT AS id) TO '${file}' (KV_METADATA {licence: 'CC0', pandas: '{}'})`);
    expect((await moved('new.csv', 't.parquet', '--mode', 'append')).warnings.join()).toContain('"pandas"');
    const entries = `SELECT decode(key), decode(value) FROM parquet_kv_metadata('${file}') WHERE key <> 'kn'`;
    expect(await duckdb(entries)).toEqual([['licence', 'CC0']]);
    expect(await duckdb(`FROM '${file}'`)).toEqual([[1n], [2n]]);
    const { notCarried } = await moved('new.csv', 't.parquet', '--mode', 'replace');
    expect(notCarried).toMatchObject([{ what: 'the Parquet metadata "licence"', dropped: true }]);
  });

  test("keeps a workbook's other sheets when it is replaced through its folder", async () => {
    const { path, read } = setUp();
    mkdirSync(path('out'));
    await move(path('t.csv'), `${path('out/book.xlsx')}#book`);
    await move(path('t.csv'), `${path('out/book.xlsx')}#other`);
    await move(path('new.csv'), `${path('out')}/#book`, { mode: 'replace' });
    // A zip's directory holds the names of its parts as they are.
    expect(read('out/book.xlsx')).toContain('sheet2.xml');
    await move(`${path('out/book.xlsx')}#other`, path('other.csv'));
    expect(read('other.csv')).toBe('id\n1\n');
  });
});

describe('an apostrophe before a cell', () => {
  test.each(['phones.jsonl', 'phones.db'])('is warned of once for each field, from %s', async (source) => {
    const { move: moved, kn, write, read } = setUp();
    write('phones.jsonl', '{"phone":"+47 123 45","name":"Ada"}\n{"phone":"+47 678 90","name":"Bo"}\n');
    await moved('phones.jsonl', 'phones.db');
    for (const mode of ['create', 'append']) {
      const { warnings } = await moved(source, 'guarded.csv', '--mode', mode);
      expect(warnings).toEqual([expect.stringMatching(/Field "phone".*--raw-cells/)]);
    }
    expect((await kn('query', source, '--format', 'csv')).stderr).toMatch(/^[^\n]*"phone".*--raw-cells\.\n$/);
    expect((await moved(source, 'raw.csv', '--raw-cells')).warnings).toEqual([]);
    expect(read('raw.csv')).toBe('phone,name\n+47 123 45,Ada\n+47 678 90,Bo\n');
  });
});

describe('records that each have new keys', () => {
  const lines = Array.from({ length: 600 }, (_, id) => `${JSON.stringify({ id, [`k${id}`]: id % 2 ? [id] : 'é' })}\n`);

  test.each([[[]], [['--transform', 'same.mjs']], [['--max-record-bytes', '100']]])(
    'arrive as they are: %j',
    async (flags) => {
      const { kn, write, read } = setUp();
      write('wide.jsonl', lines.toSpliced(300, 0, 'not json\n').join(''));
      write('same.mjs', 'export default (record) => record;');
      const { stdout } = await kn('move', 'wide.jsonl', 'out.jsonl', '--on-error', 'skip', '--json', ...flags);
      expect(JSON.parse(stdout)).toMatchObject({ written: 600, errors: [{ line: 301 }] });
      expect(read('out.jsonl')).toBe(lines.join(''));
    },
  );
});
