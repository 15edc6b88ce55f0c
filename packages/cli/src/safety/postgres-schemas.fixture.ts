// Seeded PostgreSQL schemas with rows. The server is the judge of what goes together: a statement that it refuses,
// for its version or for the mix of options, is left out.

type Run = (statement: string) => Promise<unknown>;

interface ColumnType {
  sql: string;
  /** A literal for each row. They differ, so that any column can be unique. */
  value: (row: number) => string;
  defaults?: string[];
  opclass?: string;
  /** An index method other than B-tree that takes it. */
  method?: string;
}

interface Column {
  name: string;
  type: ColumnType;
  generated?: boolean;
}

interface Table {
  name: string;
  columns: Column[];
  /** What foreign keys may refer to. The first two columns hold 1, 2 and 3. */
  keys: string[][];
}

const ROWS = [1, 2, 3];

const integer = (sql: string): ColumnType => ({
  sql,
  value: String,
  defaults: ['0', '-7', "'5'", '1 + 1', '(random() * 9)::int'],
  method: 'brin',
});
const text = (sql: string, opclass?: string): ColumnType => ({
  sql,
  value: (row) => `E'${row}\\t''é\\\\'`,
  defaults: ["''", "'it''s'", "'x'::text", "E'a\\\\b'", 'NULL', "upper('a')", 'current_user'],
  opclass,
  method: 'hash',
});
const literal = (
  sql: string,
  spell: (row: number) => string,
  defaults: string[] = [],
  method?: string,
): ColumnType => ({
  sql,
  value: (row) => `'${spell(row)}'`,
  defaults: [`'${spell(9)}'`, ...defaults],
  method,
});

const BUILT_IN: ColumnType[] = [
  ...['smallint', 'integer', 'bigint'].map(integer),
  text('text', 'text_pattern_ops'),
  text('varchar(40)', 'varchar_pattern_ops'),
  text('varchar'),
  text('char(12)', 'bpchar_pattern_ops'),
  { sql: 'boolean', value: (row) => ['true', 'false', 'NULL'][row - 1] as string, defaults: ['true', 'false'] },
  ...['numeric', 'numeric(10,2)', 'real', 'float8', 'money'].map((sql) =>
    literal(sql, (row) => `${row}.25`, ['0', '4.5', '-1']),
  ),
  literal('numeric(5,-2)', (row) => `${row}00`),
  literal('date', (row) => `2024-02-0${row}`, ['CURRENT_DATE', "'infinity'", 'now()']),
  literal('timestamptz', (row) => `2024-02-0${row} 01:02:03.456789+02`, [
    'now()',
    'CURRENT_TIMESTAMP',
    'clock_timestamp()',
  ]),
  literal('timestamp(3)', (row) => `2024-02-0${row} 01:02:03.456`, [
    'LOCALTIMESTAMP',
    "timezone('utc', now())",
    "(now() AT TIME ZONE 'utc')",
  ]),
  ...['time', 'timetz'].map((sql) => literal(sql, (row) => `0${row}:00:01+00`, ['CURRENT_TIME'])),
  ...['interval', 'interval day to second(2)'].map((sql) => literal(sql, (row) => `${row} days 00:00:01.5`)),
  literal('uuid', (row) => `00000000-0000-4000-8000-00000000000${row}`, ['gen_random_uuid()']),
  literal('bytea', (row) => `\\x00ff0${row}`),
  literal('json', (row) => `{"b":  ${row}, "a": 1.0}`),
  literal('jsonb', (row) => `{"a": [${row}, null]}`, ["'{}'", "'null'"], 'gin'),
  ...['int[]', 'text[][]', 'numeric(4,1)[]'].map((sql) =>
    literal(sql, (row) => `{${row},NULL}`, ["'{}'", 'ARRAY[]::int[]'], 'gin'),
  ),
  literal('int4range', (row) => `[${row}0,${row}5)`, [], 'gist'),
  literal('inet', (row) => `192.0.2.${row}`, [], 'spgist'),
  literal('point', (row) => `(${row},1)`, [], 'gist'),
  literal('tsvector', (row) => `a${row} b`, [], 'gin'),
  literal('bit(4)', (row) => row.toString(2).padStart(4, '0')),
];

const ACTIONS = ['NO ACTION', 'RESTRICT', 'CASCADE', 'SET NULL', 'SET DEFAULT'];

export class SchemaGenerator {
  readonly tables: Table[] = [];
  /** The statements that the server took. */
  readonly script: string[] = [];
  readonly #run: Run;
  readonly #role: string;
  readonly #types = [...BUILT_IN];
  readonly #schemas = ['public', 'public'];
  readonly #sequences: string[] = [];
  #state: number;
  #names = 0;
  #trigger = '';
  #method = 'heap';

  /** `role` is some other role of the server. */
  constructor(seed: number, role: string, run: Run) {
    this.#state = seed;
    this.#role = role;
    this.#run = run;
  }

  #random() {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }

  #pick = <T>(items: readonly T[]) => items[Math.floor(this.#random() * items.length)] as T;
  #chance = (odds: number) => this.#random() < odds;
  #maybe = (odds: number, ...texts: string[]) => (this.#chance(odds) ? this.#pick(texts) : '');

  /** No two objects have one name. */
  #name(prefix: string) {
    const name = `${prefix}${++this.#names}`;
    return `"${this.#maybe(0.25, `My ${name}`, `${name}é`, `${name}.x`, `${name}_`.padEnd(60, 'y')) || name}"`;
  }

  #placed = (prefix: string) => `${this.#pick(this.#schemas)}.${this.#name(prefix)}`;

  async attempt(statement: string) {
    try {
      await this.#run(statement);
    } catch (error) {
      if (!(error as { severity?: string }).severity) throw error;
      return false;
    }
    this.script.push(statement);
    return true;
  }

  async #sometimes(odds: number, statements: string[]) {
    for (const statement of statements) if (this.#chance(odds)) await this.attempt(statement);
  }

  /** Creates an object, and may give it a comment, an owner and a grant. */
  async #create(kind: string, name: string, rest = '', privilege = 'ALL') {
    if (!(await this.attempt(`CREATE ${kind} ${name} ${rest}`))) return false;
    await this.#adorn(kind, name, privilege);
    return true;
  }

  #adorn(kind: string, name: string, privilege = 'ALL') {
    return this.#sometimes(0.2, [
      `COMMENT ON ${kind} ${name} IS 'it''s; noted'`,
      `ALTER ${kind} ${name} OWNER TO ${this.#role}`,
      `GRANT ${privilege} ON ${kind} ${name} TO ${this.#pick([this.#role, 'PUBLIC'])}`,
    ]);
  }

  #sequenceOptions = () =>
    [
      this.#maybe(0.3, 'INCREMENT 5', 'INCREMENT -1 MAXVALUE 900'),
      this.#maybe(0.3, 'START 500'),
      this.#maybe(0.2, 'MINVALUE -5'),
      this.#maybe(0.2, 'CACHE 10'),
      this.#maybe(0.2, 'CYCLE'),
    ].join(' ');

  async #surroundings() {
    for (const used of [true, this.#chance(0.5)]) {
      const schema = this.#name('sch').replace('.', '_');
      if ((await this.#create('SCHEMA', schema)) && used) this.#schemas.push(schema);
    }
    const [mood, positive, moody, pair, span] = ['en', 'dom', 'dom', 'pair', 'span'].map(this.#placed) as string[];
    const label = (row: number) => ["it''s", 'b c', 'Z'][(row - 1) % 3] as string;
    const types: [string, string, string, ColumnType[]][] = [
      [
        'TYPE',
        mood,
        "AS ENUM ('it''s', 'b c', 'Z')",
        [literal(mood, label), literal(`${mood}[]`, (row) => `{"${label(row)}"}`)],
      ],
      [
        'DOMAIN',
        positive,
        'AS int DEFAULT 4 CHECK (VALUE > 0)',
        [integer(positive), literal(`${positive}[]`, (row) => `{${row}}`)],
      ],
      ['DOMAIN', moody, `AS ${mood}`, [literal(moody, label), literal(`${moody}[]`, (row) => `{"${label(row)}"}`)]],
      ['TYPE', pair, 'AS (a int, b text)', [literal(pair, (row) => `(${row},x)`)]],
      ['TYPE', span, 'AS RANGE (subtype = float8)', [literal(span, (row) => `[${row},10)`)]],
    ];
    for (const [kind, name, rest, made] of types)
      if (this.#chance(0.7) && (await this.#create(kind, name, rest, 'USAGE'))) this.#types.push(...made);
    if (this.#chance(0.3) && (await this.attempt('CREATE EXTENSION citext'))) this.#types.push(text('citext'));
    for (const sequence of [this.#placed('seq'), this.#placed('seq')])
      if (await this.#create('SEQUENCE', sequence, `${this.#maybe(0.3, 'AS integer')} ${this.#sequenceOptions()}`))
        this.#sequences.push(sequence);
    this.#trigger = `${this.#placed('fn')}()`;
    await this.#create('FUNCTION', this.#trigger, 'RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$');
    const method = this.#name('am');
    if (
      this.#chance(0.3) &&
      (await this.attempt(`CREATE ACCESS METHOD ${method} TYPE TABLE HANDLER heap_tableam_handler`))
    )
      this.#method = method;
  }

  #deferral = () => this.#maybe(0.2, 'DEFERRABLE', 'DEFERRABLE INITIALLY DEFERRED');
  #named = (prefix: string) => this.#maybe(0.5, `CONSTRAINT ${this.#name(prefix)}`);

  #indexOptions(columns: Column[]) {
    return `${this.#maybe(0.2, `INCLUDE (${this.#pick(columns).name})`)} ${this.#maybe(0.2, 'WITH (fillfactor = 70)')}`;
  }

  #numbering() {
    const name = this.#maybe(0.2, `SEQUENCE NAME ${this.#name('seq')}`);
    const options = `${name} ${this.#sequenceOptions()}`.trim();
    const identity = `GENERATED ${this.#pick(['ALWAYS', 'BY DEFAULT'])} AS IDENTITY ${options && `(${options})`}`;
    const drawn = `DEFAULT nextval('${this.#pick(this.#sequences)}')`;
    return this.#pick([
      'int',
      'bigint',
      'serial',
      'smallserial',
      `int ${identity}`,
      `bigint ${identity}`,
      `bigint ${drawn}`,
    ]);
  }

  #column(first: Column): [Column, string] {
    const name = this.#name('col');
    if (this.#chance(0.08)) {
      const formula = `GENERATED ALWAYS AS (${first.name} * 2) ${this.#pick(['STORED', 'STORED', 'VIRTUAL'])}`;
      return [{ name, type: integer('bigint'), generated: true }, `${name} bigint ${formula}`];
    }
    const type = this.#pick(this.#types);
    const isText = /^(?:text|varchar|char)/.test(type.sql);
    const parts = [
      isText && this.#maybe(0.3, 'COLLATE "C"', 'COLLATE "POSIX"'),
      type.sql !== 'boolean' &&
        this.#maybe(0.3, 'NOT NULL', 'NOT NULL', `CONSTRAINT ${this.#name('nn')} NOT NULL`, 'NULL'),
      this.#maybe(0.5, ...(type.defaults ?? []).map((value) => `DEFAULT ${value}`)),
      this.#maybe(0.1, `${this.#named('uq')} UNIQUE ${this.#deferral()}`),
      this.#maybe(0.1, `${this.#named('ck')} CHECK (num_nulls(${name}) < 2) ${this.#maybe(0.2, 'NO INHERIT')}`),
    ];
    return [{ name, type }, `${name} ${type.sql} ${parts.filter(Boolean).join(' ')}`];
  }

  #foreignKey({ columns }: Table, parent: Table) {
    const key = this.#pick(parent.keys) ?? [];
    const own = columns.slice(2 - key.length, 2).map(({ name }) => name);
    const onDelete = this.#maybe(0.6, ...ACTIONS, `SET NULL (${own[0]})`, `SET DEFAULT (${own[0]})`);
    return `${this.#named('fk')} FOREIGN KEY (${own}) REFERENCES ${parent.name} (${key}) ${this.#maybe(0.2, 'MATCH FULL')}
      ${onDelete && `ON DELETE ${onDelete}`} ${this.#maybe(0.4, ...ACTIONS.map((action) => `ON UPDATE ${action}`))} ${this.#deferral()}`;
  }

  async #partitions(parent: Table, by: string, depth: number): Promise<Table[]> {
    const bounds = {
      RANGE: ['FOR VALUES FROM (MINVALUE) TO (2)', 'DEFAULT'],
      LIST: ['FOR VALUES IN (1, 3)', 'DEFAULT'],
      HASH: [0, 1].map((remainder) => `FOR VALUES WITH (MODULUS 2, REMAINDER ${remainder})`),
    }[by] as string[];
    const made: Table[] = [];
    for (const bound of bounds) {
      const partition = { ...parent, name: this.#placed('part') };
      const again = depth === 0 && this.#chance(0.25);
      await this.attempt(
        `CREATE TABLE ${partition.name} PARTITION OF ${parent.name} ${bound} ${again ? `PARTITION BY HASH (${parent.columns[0]?.name})` : ''}`,
      );
      made.push(partition, ...(again ? await this.#partitions(partition, 'HASH', 1) : []));
    }
    return made;
  }

  /** Gives the table and its partitions, or nothing if the server refused it. */
  async #table(): Promise<Table[]> {
    const [id, link] = [this.#name('id'), this.#name('link')].map((name) => ({ name, type: integer('int') })) as [
      Column,
      Column,
    ];
    const others = Array.from({ length: 1 + Math.floor(this.#random() * 6) }, () => this.#column(id));
    const key = this.#pick([[], [id.name], [id.name], [id.name], [id.name, link.name]]);
    const table: Table = {
      name: this.#placed('tab'),
      columns: [id, link, ...others.map(([column]) => column)],
      keys: key.length > 0 ? [key] : [],
    };
    const parts = [
      `${id.name} ${this.#numbering()}`,
      `${link.name} int`,
      ...others.map(([, definition]) => definition),
    ];
    if (key.length > 0) {
      const kind = this.#pick(['PRIMARY KEY', 'PRIMARY KEY', 'PRIMARY KEY', 'UNIQUE', 'UNIQUE NULLS NOT DISTINCT']);
      parts.push(`${this.#named('key')} ${kind} (${key}) ${this.#indexOptions(table.columns)} ${this.#deferral()}`);
    }
    const earlier = this.#pick(this.tables);
    if (earlier?.keys.length && this.#chance(0.5)) parts.push(this.#foreignKey(table, earlier));
    const shape = this.#pick([
      'plain',
      'plain',
      'plain',
      'plain',
      'partitioned',
      earlier ? 'child' : 'typed',
      earlier ? 'like' : 'plain',
    ]);
    const by = this.#pick(['RANGE', 'LIST', 'HASH']);
    const storage = `${this.#maybe(0.2, `USING ${this.#method}`)} ${this.#maybe(0.2, 'WITH (fillfactor = 80)', 'WITH (toast.autovacuum_enabled = off)')}`;
    let rest = `(${parts.join(', ')}) ${storage}`;
    if (shape === 'partitioned') rest = `(${parts.join(', ')}) PARTITION BY ${by} (${id.name})`;
    if (shape === 'child') rest = `(${parts.join(', ')}) INHERITS (${earlier.name}) ${storage}`;
    if (shape === 'child') table.columns.push(...earlier.columns);
    if (shape === 'like') rest = `(LIKE ${earlier.name} INCLUDING ${this.#pick(['ALL', 'DEFAULTS', 'IDENTITY'])})`;
    if (shape === 'like') Object.assign(table, { columns: earlier.columns, keys: [] });
    if (shape === 'typed') {
      const type = this.#placed('rowtype');
      await this.attempt(`CREATE TYPE ${type} AS (${id.name} int, ${link.name} int)`);
      rest = `OF ${type} (PRIMARY KEY (${id.name}))`;
      Object.assign(table, { columns: [id, link], keys: [[id.name]] });
    }
    if (
      !(await this.attempt(
        `CREATE ${this.#maybe(shape === 'plain' ? 0.15 : 0, 'UNLOGGED')} TABLE ${table.name} ${rest}`,
      ))
    )
      return [];
    const partitions = shape === 'partitioned' ? await this.#partitions(table, by, 0) : [];
    const written = table.columns.filter(({ generated }) => !generated);
    const rows = ROWS.map((row) => `(${written.map(({ type }) => type.value(row))})`);
    await this.attempt(
      `INSERT INTO ${table.name} (${written.map(({ name }) => name)}) OVERRIDING SYSTEM VALUE VALUES ${rows}`,
    );
    this.tables.push(table);
    return [table, ...partitions];
  }

  async #index({ name: table, columns }: Table) {
    const name = this.#name('ix');
    const column = this.#pick(columns);
    const part = ({ name, type }: Column) =>
      `${name} ${type.opclass ? this.#maybe(0.5, 'COLLATE "C"', type.opclass) : ''} ${this.#maybe(0.3, 'DESC', 'ASC')} ${this.#maybe(0.15, 'NULLS FIRST', 'NULLS LAST')}`;
    const keys = [...new Set([column, this.#pick(columns)])].slice(this.#pick([0, 0, 1]));
    const unique = this.#maybe(0.4, 'UNIQUE');
    const btree = `(${this.#maybe(0.12, `(${columns[0]?.name} + 1)`) || keys.map(part)}) ${this.#maybe(0.15, `INCLUDE (${columns[1]?.name})`)}
      ${unique && this.#maybe(0.2, 'NULLS NOT DISTINCT')} ${this.#maybe(0.15, 'WITH (deduplicate_items = off)')} ${this.#maybe(0.15, `WHERE ${columns[1]?.name} > 1`)}`;
    const rest =
      !unique && column.type.method && this.#chance(0.3) ? `USING ${column.type.method} (${column.name})` : btree;
    if (!(await this.attempt(`CREATE ${unique} INDEX ${name} ON ${table} ${rest}`))) return;
    const schema = /^(?:public|"[^"]+")/.exec(table)?.[0];
    await this.#sometimes(0.15, [
      `COMMENT ON INDEX ${schema}.${name} IS 'noted'`,
      `ALTER TABLE ${table} CLUSTER ON ${name}`,
      `ALTER TABLE ${table} REPLICA IDENTITY USING INDEX ${name}`,
    ]);
  }

  async #embellish(table: Table) {
    const { name, columns } = table;
    const [id, link] = columns.map((column) => column.name);
    const any = () => this.#pick(columns).name;
    const alter = `ALTER TABLE ${name}`;
    for (const _ of ROWS) if (this.#chance(0.5)) await this.#index(table);
    await this.#adorn('TABLE', name, this.#pick(['SELECT', `UPDATE (${any()})`]));
    const [unique, foreign] = [this.#name('uq'), this.#name('fk')];
    const parent = this.#pick(this.tables);
    await this.#sometimes(0.3, [
      `${alter} ADD ${this.#foreignKey(table, parent)} ${this.#maybe(0.3, 'NOT VALID', 'NOT ENFORCED')}`,
      `${alter} ADD ${this.#foreignKey(table, table)}`,
    ]);
    await this.#sometimes(0.12, [
      `${alter} ADD CONSTRAINT ${unique} UNIQUE ${this.#maybe(0.3, 'NULLS NOT DISTINCT')} (${id}, ${link}) ${this.#indexOptions(columns)}; COMMENT ON CONSTRAINT ${unique} ON ${name} IS 'noted'`,
      `${alter} ADD CONSTRAINT ${foreign} FOREIGN KEY (${link}) REFERENCES ${parent.name}; COMMENT ON CONSTRAINT ${foreign} ON ${name} IS 'noted'`,
      `${alter} ADD ${this.#named('ck')} CHECK (${id} > 0) ${this.#maybe(0.5, 'NOT VALID', 'NOT ENFORCED')}`,
      `${alter} ADD ${this.#named('ex')} EXCLUDE ${this.#pick([`(${link} WITH =)`, `USING gist (int8range(${id}, ${id} + 1) WITH &&)`])}`,
      `${alter} ADD CONSTRAINT ${this.#name('nn')} NOT NULL ${any()} ${this.#pick(['NOT VALID', 'NO INHERIT'])}`,
      `${alter} ALTER ${link} SET NOT NULL`,
      `${alter} ALTER ${link} SET DEFAULT 2`,
      `${alter} ALTER ${any()} SET STATISTICS ${this.#pick([0, 500])}`,
      `${alter} ALTER ${any()} SET (n_distinct = 5)`,
      `${alter} ALTER ${any()} SET STORAGE ${this.#pick(['EXTERNAL', 'MAIN', 'PLAIN'])}`,
      `${alter} ALTER ${any()} SET COMPRESSION pglz`,
      `${alter} REPLICA IDENTITY ${this.#pick(['FULL', 'NOTHING'])}`,
      `${alter} ENABLE ROW LEVEL SECURITY`,
      `${alter} FORCE ROW LEVEL SECURITY`,
      `${alter} ADD gone int; ${alter} DROP gone`,
      `COMMENT ON COLUMN ${name}.${any()} IS 'noted'`,
      `REVOKE TRUNCATE ON ${name} FROM CURRENT_USER`,
      `CREATE POLICY ${this.#name('pol')} ON ${name} ${this.#maybe(0.3, 'AS RESTRICTIVE')} USING (${id} > 1)`,
      `CREATE TRIGGER ${this.#name('trg')} BEFORE UPDATE ON ${name} FOR EACH ROW EXECUTE FUNCTION ${this.#trigger}`,
      `CREATE CONSTRAINT TRIGGER ${this.#name('trg')} AFTER UPDATE ON ${name} FOR EACH ROW EXECUTE FUNCTION ${this.#trigger}`,
      `CREATE RULE ${this.#name('rul')} AS ON UPDATE TO ${name} DO ALSO NOTIFY changed`,
      `CREATE STATISTICS ${this.#placed('stat')} ON ${id}, ${link} FROM ${name}`,
      `CREATE PUBLICATION ${this.#name('pub')} FOR TABLE ${name} ${this.#maybe(0.3, "WITH (publish = 'insert')")}`,
      `CREATE SEQUENCE ${/^(?:public|"[^"]+")/.exec(name)?.[0]}.${this.#name('seq')} OWNED BY ${name}.${link}`,
      `CREATE VIEW ${this.#placed('vw')} AS SELECT ${id} FROM ${name}`,
      `CREATE MATERIALIZED VIEW ${this.#placed('vw')} AS SELECT ${id} FROM ${name} ${this.#maybe(0.5, 'WITH NO DATA')}`,
    ]);
  }

  #otherObjects() {
    const [wrapper, server, onEvent, cast] = [
      this.#name('fdw'),
      this.#name('srv'),
      this.#placed('fn'),
      this.#placed('en'),
    ];
    return this.#sometimes(0.2, [
      `CREATE PROCEDURE ${this.#placed('proc')}(n int) LANGUAGE sql AS 'SELECT n'`,
      `CREATE AGGREGATE ${this.#placed('agg')}(int) (sfunc = int4pl, stype = int)`,
      `CREATE COLLATION ${this.#placed('coll')} FROM "C"`,
      `CREATE CONVERSION ${this.#placed('conv')} FOR 'LATIN1' TO 'UTF8' FROM iso8859_1_to_utf8`,
      'CREATE OPERATOR public.=== (function = int4eq, leftarg = int, rightarg = int)',
      `CREATE OPERATOR FAMILY ${this.#placed('fam')} USING btree`,
      `CREATE TEXT SEARCH CONFIGURATION ${this.#placed('cfg')} (copy = simple)`,
      `CREATE TEXT SEARCH DICTIONARY ${this.#placed('dict')} (template = simple)`,
      `CREATE TYPE ${cast} AS ENUM ('1'); CREATE CAST (${cast} AS int) WITH INOUT`,
      `CREATE FOREIGN DATA WRAPPER ${wrapper}; CREATE SERVER ${server} FOREIGN DATA WRAPPER ${wrapper};
        CREATE USER MAPPING FOR PUBLIC SERVER ${server}; CREATE FOREIGN TABLE ${this.#placed('far')} (id int) SERVER ${server}`,
      `CREATE FUNCTION ${onEvent}() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN END';
        CREATE EVENT TRIGGER ${this.#name('evt')} ON ddl_command_end EXECUTE FUNCTION ${onEvent}()`,
      `CREATE PUBLICATION ${this.#name('pub')} FOR ALL TABLES`,
      `ALTER DEFAULT PRIVILEGES ${this.#maybe(0.5, 'IN SCHEMA public')} GRANT SELECT ON TABLES TO ${this.#role}`,
      "COMMENT ON SCHEMA public IS 'ours'",
      `GRANT CREATE ON SCHEMA public TO ${this.#role}`,
      'REVOKE EXECUTE ON FUNCTION pg_catalog.pg_sleep(float8) FROM PUBLIC',
    ]);
  }

  async generate(tables: number) {
    await this.#surroundings();
    const made: Table[] = [];
    for (let tries = 0; this.tables.length < tables && tries < 20 * tables; tries++)
      made.push(...(await this.#table()));
    for (const table of made) await this.#embellish(table);
    await this.#otherObjects();
  }
}
