import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { postgresProgram } from '@kn/test-servers';

// Holds a move's report to `pg_dump -s`. A dump is cut into facts, and a fact that only one of two dumps has needs
// an entry of the right kind that names its object.

export interface Entry {
  collection?: string;
  kind: string;
  what: string;
  rule?: boolean;
  dropped?: boolean;
}

type Match = (entry: Entry) => boolean;

interface Fact {
  /** The object that it is about. */
  object: string;
  /** The entry for a difference, where both dumps have the object. */
  changed?: Match;
}

/** An object, with the entry for its absence from one dump. */
interface Dump {
  facts: Map<string, Fact>;
  objects: Map<string, Match>;
}

const ID = String.raw`(?:"(?:[^"]|"")+"|[\w$]+)`;
const QUALIFIED = String.raw`${ID}(?:\.${ID})*`;

const partsOf = (name: string) =>
  (name.match(new RegExp(ID, 'g')) ?? []).map((part) => part.replace(/^"|"$/g, '').replaceAll('""', '"'));
const bare = (name: string) => partsOf(name).at(-1) ?? name;
const collectionOf = (table: string) =>
  partsOf(table)
    .join('.')
    .replace(/^public\./, '');
const escaped = (text: string) => text.replace(/[^\w ]/g, (found) => (found < '\x7f' ? `\\${found}` : found));

/** `@` in a pattern is a name, qualified or not. */
const read = (pattern: string, text: string) =>
  new RegExp(`^${pattern.replaceAll('@', `(${QUALIFIED})`)}`, 's').exec(text)?.slice(1);

const naming = (name: string) => new RegExp(`(?<![\\w])${escaped(name)}(?![\\w])`);
const either =
  (...matches: (Match | undefined)[]): Match =>
  (entry) =>
    matches.some((match) => match?.(entry));
const both =
  (...matches: Match[]): Match =>
  (entry) =>
    matches.every((match) => match(entry));
const isRule: Match = ({ rule }) => rule === true;
const never: Match = () => false;

/** An entry of one of `kinds`, which starts with `words` and has all of `names`. */
const entry = (kinds: string, words: string, ...names: string[]): Match => {
  const [kind, start, patterns] = [new RegExp(`^(?:${kinds})$`), new RegExp(`^(?:${words})`), names.map(naming)];
  return (found) => kind.test(found.kind) && start.test(found.what) && patterns.every((name) => name.test(found.what));
};

/** An entry for the object itself, and not for something of it. */
const whole = (kinds: string, name: string) => entry(kinds, '(?!the )|the shared |the foreign key ', name);

export async function pgDump(url: string, ...flags: string[]) {
  const { stdout } = await promisify(execFile)(await postgresProgram('pg_dump', url), ['-s', ...flags, url], {
    maxBuffer: 2 ** 26,
  });
  return stdout.replace(/^(?:--|\\).*\n/gm, '');
}

function statementsOf(dump: string) {
  const token = /(\$\w*\$).*?\1|'[^']*'|"[^"]*"|;|[^$'";]+|./gs;
  const statements = [''];
  for (const [text] of dump.matchAll(token)) statements.push(text === ';' ? '' : statements.pop() + text);
  return statements.map((statement) => statement.trim()).filter(Boolean);
}

const CONSTRAINT_KINDS: [RegExp, string][] = [
  [/^CHECK/, 'check constraint'],
  [/^FOREIGN KEY/, 'foreign key'],
  [/^PRIMARY KEY/, 'primary key'],
  [/^UNIQUE/, 'unique constraint|unique index'],
  [/^EXCLUDE/, 'exclusion constraint'],
  [/^NOT NULL/, 'NOT NULL constraint'],
];

/** What may follow `ALTER TABLE t`, or `ALTER COLUMN c`, with the kind and the words of its entry. */
const TABLE_SETTINGS: [string, string, string][] = [
  ['REPLICA IDENTITY', 'setting', 'the replica identity'],
  ['ENABLE ROW LEVEL', 'row security', 'the row security'],
  ['FORCE ROW LEVEL', 'row security', 'the forced row security'],
];
const COLUMN_SETTINGS: [string, string][] = [
  ['SET STATISTICS', 'the statistics target'],
  ['SET STORAGE', 'the storage mode'],
  ['SET COMPRESSION', 'the compression'],
  ['SET \\(', 'the statistics options'],
];

const OBJECT_KINDS = `SCHEMA|EXTENSION|TYPE|DOMAIN|SEQUENCE|FUNCTION|PROCEDURE|AGGREGATE|COLLATION|CONVERSION|VIEW|MATERIALIZED VIEW|FOREIGN TABLE|TABLE|INDEX|STATISTICS|PUBLICATION|EVENT TRIGGER|ACCESS METHOD|FOREIGN DATA WRAPPER|FOREIGN SERVER|SERVER|OPERATOR FAMILY|TEXT SEARCH \\w+`;

const ENTRY_KINDS: Record<string, string> = {
  'MATERIALIZED VIEW': 'view',
  'FOREIGN TABLE': 'view',
  'FOREIGN DATA WRAPPER': 'foreign-data wrapper',
  STATISTICS: 'statistics object',
};

class DumpReader implements Dump {
  facts = new Map<string, Fact>();
  objects = new Map<string, Match>();
  /** Partitions and their indexes, with what each is attached to. */
  #attached = new Map<string, string>();
  #constraints = new Map<string, string>();
  #owned = new Set<string | undefined>();
  #drawnOn = new Set<string | undefined>();
  #method = 'heap';
  readonly #user: string;

  constructor(dump: string, user: string) {
    this.#user = user;
    const statements = statementsOf(dump);
    for (const statement of statements) {
      const [parent, child] = read('ALTER (?:TABLE ONLY|INDEX) @ ATTACH PARTITION @', statement) ?? [];
      if (child) this.#attached.set(child, parent);
      this.#drawnOn.add(read("ALTER TABLE .* SET DEFAULT nextval\\('@'", statement)?.[0]);
      this.#owned.add(read('ALTER SEQUENCE @ OWNED BY', statement)?.[0]);
    }
    for (const statement of statements) this.#statement(statement);
  }

  #fact(object: string, text: string, changed?: Match) {
    this.facts.set(`${object}: ${text}`, { object, changed });
  }

  #object(object: string, text: string, absent: Match, changed?: Match) {
    this.objects.set(object, either(this.objects.get(object), absent));
    this.#fact(object, text, changed);
  }

  #rootOf = (table: string): string => (this.#attached.has(table) ? this.#rootOf(this.#attached.get(table)) : table);

  /** An entry of the table's collection, which names the partition if the table is one. */
  #on(table: string, match: Match): Match {
    const collection = collectionOf(this.#rootOf(table));
    const partition = this.#attached.has(table) ? `partition "${collectionOf(table)}"` : undefined;
    return (found) =>
      found.collection === collection &&
      match(found) &&
      (partition ? found.what.includes(partition) : !/\bpartition "/.test(found.what));
  }

  /** What a partition has from its parent goes with the partition. */
  #partition = (table: string) => this.#on(table, entry('partition', 'partition'));

  /** Facts that stand on a partition need their own entries, although the partition is absent. */
  #standing(table: string, object: string, text: string, match: Match) {
    if (this.#attached.has(table)) this.#object(`${object} ${text}`, text, this.#on(table, match));
    else this.#fact(object, text, this.#on(table, match));
  }

  #columnFact(table: string, column: string, text: string, match: Match) {
    const object = `column ${table}.${column}`;
    const above = this.#attached.get(table);
    // The dump repeats a parent's columns in its partitions.
    if (above)
      this.#object(`${object} ${text}`, text, (found) =>
        (this.facts.has(`column ${above}.${column}: ${text}`) || this.objects.has(`column ${above}.${column} ${text}`)
          ? this.#partition(table)
          : this.#on(table, match))(found),
      );
    else this.#fact(object, text, this.#on(table, match));
  }

  #default(table: string, column: string, value: string) {
    const numbered = value.startsWith('nextval(') ? whole('sequence', bare(column)) : never;
    this.#columnFact(
      table,
      column,
      `DEFAULT ${value}`,
      either(entry('default|type', 'the (?:default|type|enum type)', bare(column)), numbered),
    );
  }

  #notNull(table: string, column: string, name: string | undefined, options: string | undefined) {
    const own = name === undefined ? never : whole('NOT NULL constraint', bare(name));
    this.#columnFact(
      table,
      column,
      'NOT NULL',
      either(entry('NOT NULL constraint', '(?:the )?NOT NULL o', bare(column)), own),
    );
    if (this.#attached.has(table)) return;
    if (name) this.#constraints.set(`${table} ${name}`, `column ${table}.${column}`);
    if (name)
      this.#columnFact(table, column, `CONSTRAINT ${name}`, entry('name', 'the name of NOT NULL', bare(column)));
    if (options) this.#columnFact(table, column, options, entry('NOT NULL constraint', 'the options'));
  }

  #column(table: string, line: string) {
    const pattern = `@ ?(.*?)(?: ?DEFAULT (.*?)| (GENERATED ALWAYS AS .*?))?(?: ?(?:CONSTRAINT @ )?(NOT NULL)( NO INHERIT)?)?(?: COLLATE @)?$`;
    const [column, type, fallback, formula, notNullName, notNull, noInherit, collation] = read(pattern, line);
    const name = bare(column);
    if (type && !this.#attached.has(table))
      this.#object(`column ${table}.${column}`, 'exists', this.#on(table, entry('column', 'column', name)));
    if (type)
      this.#columnFact(table, column, type, entry('domain|type|column type', 'the (?:domain|type|enum type)', name));
    if (fallback) this.#default(table, column, fallback);
    if (formula) this.#columnFact(table, column, formula, entry('formula', 'the formula', name));
    if (notNull) this.#notNull(table, column, notNullName, noInherit);
    if (collation) this.#columnFact(table, column, `COLLATE ${collation}`, entry('collation', 'the collation', name));
    return column;
  }

  #constraint(table: string, name: string, definition: string) {
    const kinds = CONSTRAINT_KINDS.find(([start]) => start.test(definition))?.[1] ?? 'constraint';
    // A primary key is the same object under any name.
    const object = kinds === 'primary key' ? `key of ${table}` : `constraint ${name} of ${table}`;
    const index = `${new RegExp(`^${ID}`).exec(table)?.[0]}.${name}`;
    this.#constraints.set(`${table} ${name}`, object).set(index, object);
    const above = this.#attached.get(table);
    const own = this.#on(table, both(whole(kinds, bare(name)), isRule));
    const inherited = () => this.#attached.has(index) || (above && this.objects.has(`constraint ${name} of ${above}`));
    const [, rest, deferral, validity = ''] = /^(.*?)( DEFERRABLE(?: INITIALLY DEFERRED)?)?( NOT VALID)?$/s.exec(
      definition,
    );
    const options = this.#on(
      table,
      both(entry(kinds, 'the options', ...(kinds === 'primary key' ? [] : [bare(name)])), isRule),
    );
    this.#object(object, rest + validity, (found) => (inherited() ? this.#partition(table) : own)(found), options);
    if (deferral) this.#fact(object, deferral, this.#on(table, entry('deferral', 'the deferral', bare(name))));
    if (kinds === 'primary key')
      this.#fact(object, `named ${name}`, this.#on(table, entry('name', 'the name of primary key')));
  }

  #createTable(unlogged: string | undefined, table: string, rest: string) {
    const object = `table ${table}`;
    const name = collectionOf(table);
    this.#object(object, 'exists', this.#attached.has(table) ? this.#partition(table) : never);
    const [, rowType, body = '', trailer] =
      /^(?: OF (.*?))?(?: \(\n(.*?)\n?\))?((?:\n(?:INHERITS|PARTITION BY|WITH) .*)?)$/s.exec(rest);
    const columns = [];
    for (const line of body
      .split(/,\n {4}/)
      .map((one) => one.trim())
      .filter(Boolean)) {
      const [notNullName, required, noInherit] = read('(?:CONSTRAINT @ )?NOT NULL @( NO INHERIT)?$', line) ?? [];
      const [constraint, definition] = read('CONSTRAINT @ (.*)', line) ?? [];
      if (required) this.#notNull(table, required, notNullName, noInherit);
      else if (constraint) this.#constraint(table, constraint, definition);
      else columns.push(this.#column(table, line));
    }
    const setting = (text: string, kind: string, words: string) =>
      this.#standing(table, object, text, entry(kind, words, ...(words.startsWith('its') ? [] : [name])));
    const parents = /\nINHERITS \((.*)\)/.exec(trailer)?.[1];
    const key = /\nPARTITION BY .*/.exec(trailer)?.[0];
    const parameters = /\nWITH \(.*/.exec(trailer)?.[0];
    if (unlogged) setting('UNLOGGED', 'setting', 'the UNLOGGED');
    if (parameters) setting(parameters, 'setting', 'the storage parameters');
    if (this.#method !== 'heap' && !key) setting(`USING ${this.#method}`, 'setting', 'the access method');
    if (key && !this.#attached.has(table)) setting(key, 'partition', 'its partitioning');
    if (rowType) setting(`OF ${rowType}`, 'type', 'the row type');
    if (parents) setting(`INHERITS ${parents}`, 'inheritance', 'its inheritance from');
    // The dump leaves out the columns that such a table has from elsewhere.
    if (parents || rowType)
      this.objects.set(
        `columns of ${table}`,
        this.#on(table, entry('inheritance|type', 'its inheritance from|the row type')),
      );
  }

  #identity(table: string, column: string, when: string, sequence: string, options: string) {
    const object = `identity ${table}.${column}`;
    const of = (kind: string, words: string) => this.#on(table, entry(kind, words, bare(column)));
    this.#constraints.set(sequence, object);
    this.#object(
      object,
      when,
      this.#attached.has(table) ? this.#partition(table) : this.#on(table, whole('sequence', bare(column))),
      of('setting', 'the GENERATED ALWAYS'),
    );
    this.#fact(object, sequence, of('name', 'the name of sequence'));
    this.#fact(object, options.replace(/\s*(?:UN)?LOGGED/, ''), of('sequence', 'the options'));
    if (/UNLOGGED/.test(options)) this.#fact(object, 'UNLOGGED', of('setting', 'the UNLOGGED'));
  }

  /** A sequence that a move has made for a column stands in for the one that the column had. */
  #ownedBy(sequence: string, column: string, statement: string) {
    const table = column.replace(new RegExp(`\\.${ID}$`), '');
    const standIn = this.#drawnOn.has(sequence) ? this.#on(table, whole('sequence', bare(column))) : never;
    this.#object(`object ${sequence}`, statement, standIn, whole('sequence', bare(sequence)));
  }

  #alterTable(table: string, rest: string) {
    const [name, definition] = read('ADD CONSTRAINT @ (.*)', rest) ?? [];
    if (name) return this.#constraint(table, name, definition);
    if (rest.startsWith('ATTACH PARTITION')) return this.#fact(`table ${read('ATTACH PARTITION @', rest)[0]}`, rest);
    const [clustered] = read('CLUSTER ON @', rest) ?? [];
    if (clustered)
      return this.#remark(
        'INDEX',
        `${new RegExp(`^${ID}`).exec(table)?.[0]}.${clustered}`,
        'CLUSTER',
        'setting',
        'the clustering',
      );
    const setting = TABLE_SETTINGS.find(([start]) => rest.startsWith(start));
    if (setting)
      return this.#standing(table, `table ${table}`, rest, entry(setting[1], setting[2], collectionOf(table)));
    const [column, change = ''] = read('ALTER COLUMN @ (.*)', rest) ?? [];
    if (change.startsWith('SET DEFAULT ')) return this.#default(table, column, change.slice('SET DEFAULT '.length));
    if (change === 'SET NOT NULL') return this.#notNull(table, column, undefined, undefined);
    const identity = read('ADD GENERATED (.*?) AS IDENTITY \\(\\s*SEQUENCE NAME @(.*)', change);
    if (identity) return this.#identity(table, column, identity[0], identity[1], identity[2]);
    const words = COLUMN_SETTINGS.find(([start]) => read(start, change))?.[1];
    if (words) return this.#columnFact(table, column, change, entry('setting', words, bare(column)));
    this.#object(`table ${table} ${rest}`, 'not understood', never);
  }

  /** A comment, an owner or a grant. */
  #remark(type: string, name: string, text: string, kind: string, words: string) {
    const match = entry(kind, `${words} ${/^(?:SCHEMA|TYPE)$/.test(type) ? type.toLowerCase() : ''}`, bare(name));
    const object =
      this.#constraints.get(name) ??
      ['table', 'index', 'object'].map((sort) => `${sort} ${name}`).find((key) => this.objects.has(key));
    if (object?.startsWith('table '))
      return this.#standing(name, object, text, both(match, entry(kind, `${words} (?:table|partition) `)));
    if (object) return this.#fact(object, text, match);
    // It comes with every database, as the schema `public` and the built-in functions do.
    this.#object(`${type} ${name} ${text}`, text, match);
  }

  #columnRemark(table: string, column: string, text: string, kind: string, words: string) {
    if (!this.objects.has(`table ${table}`)) return this.#fact(`object ${table}`, text);
    this.#columnFact(table, column, text, entry(kind, `${words} column`, bare(column)));
  }

  /** Gives false for a statement that is no comment, owner or grant. */
  #remarks(statement: string) {
    const [type, name, owner] = read(`ALTER (${OBJECT_KINDS}) @.* OWNER TO @$`, statement) ?? [];
    const [path] = read('COMMENT ON COLUMN @', statement) ?? [];
    const [constraint, table] = read('COMMENT ON CONSTRAINT @ ON @', statement) ?? [];
    const commented = read(`COMMENT ON (${OBJECT_KINDS}) @`, statement);
    const [column, grantType, granted] =
      read(`(?:GRANT|REVOKE) [A-Z, ]+?(?:\\(@\\).*?)? ON (${OBJECT_KINDS}) @`, statement) ?? [];
    if (owner) return owner === this.#user || this.#remark(type, name, `OWNER ${owner}`, 'owner', 'the owner of');
    if (path) {
      const [, of, last] = new RegExp(`^(${QUALIFIED})\\.(${ID})$`).exec(path);
      return this.#columnRemark(of, last, 'COMMENT', 'comment', 'the comment on');
    }
    if (constraint)
      return this.#fact(
        this.#constraints.get(`${table} ${constraint}`),
        'COMMENT',
        entry('comment', 'the comment on', bare(constraint)),
      );
    if (commented) return this.#remark(commented[0], commented[1], statement, 'comment', 'the comment on');
    if (column) return this.#columnRemark(granted, column, statement, 'grant', 'the grants on');
    return granted ? this.#remark(grantType, granted, statement, 'grant', 'the grants on') : false;
  }

  #createIndex(unique: string | undefined, name: string, table: string, definition: string) {
    const index = `${new RegExp(`^${ID}`).exec(table)?.[0]}.${name}`;
    const kind = unique ? 'unique index' : 'index';
    const own = both(whole(kind, bare(name)), unique ? isRule : () => true);
    const absent = this.#attached.has(index)
      ? this.#partition(table)
      : this.objects.has(`table ${table}`)
        ? this.#on(table, own)
        : own;
    this.#object(
      `index ${index}`,
      `${kind} on ${table} ${definition}`,
      absent,
      this.#on(table, entry(kind, 'the options', bare(name))),
    );
  }

  #statement(statement: string) {
    const step = (pattern: string, take: (...found: string[]) => unknown) => {
      const found = read(pattern, statement);
      if (found) take(...found);
      return found;
    };
    const other = (kind: string, ...names: string[]) => this.#object(statement, 'exists', entry(kind, '', ...names));
    const understood =
      step('SET default_table_access_method = @', (method) => (this.#method = method)) ??
      step('(?:SET|SELECT) ', () => undefined) ??
      (this.#remarks(statement) !== false || undefined) ??
      step('CREATE (UNLOGGED )?TABLE @(.*)', (unlogged, table, rest) => this.#createTable(unlogged, table, rest)) ??
      step('ALTER TABLE (?:ONLY )?@\\s+(.*)', (table, rest) => this.#alterTable(table, rest)) ??
      step('CREATE (UNIQUE )?INDEX @ ON (?:ONLY )?@ (.*)', (unique, name, table, rest) =>
        this.#createIndex(unique, name, table, rest),
      ) ??
      step('ALTER INDEX @ ATTACH PARTITION @', (_, index) =>
        this.#fact(this.#constraints.get(index) ?? `index ${index}`, statement),
      ) ??
      step('CREATE (?:CONSTRAINT )?(TRIGGER|POLICY|RULE) @ (?:.*? )??(?:ON|AS\\s+ON \\w+ TO) @', (type, name, table) =>
        this.#object(
          statement,
          'exists',
          this.#on(table, both(whole(`(?:rewrite )?${type.toLowerCase()}`, bare(name)), isRule)),
        ),
      ) ??
      step('ALTER PUBLICATION @ ADD TABLE (?:ONLY )?@', (name, table) =>
        this.#object(statement, 'exists', this.#on(table, entry('publication', 'its place', bare(name)))),
      ) ??
      step('ALTER SEQUENCE @ OWNED BY @', (name, column) => this.#ownedBy(name, column, statement)) ??
      step(`(?:CREATE|ALTER) (?:UNLOGGED )?(${OBJECT_KINDS}) (?:IF NOT EXISTS )?@`, (type, name) => {
        // Only statistics, and a sequence that a column owns, are listed with a table.
        const placed: Match = ({ collection }) =>
          (collection !== undefined) === (type === 'STATISTICS' || this.#owned.has(name));
        const absent = both(whole(ENTRY_KINDS[type] ?? type.toLowerCase(), bare(name)), placed);
        if (name === 'public') return;
        this.#object(`object ${name}`, statement, absent, absent);
      }) ??
      step(
        '(?:CREATE|ALTER) OPERATOR \\w+\\.(\\S+) ',
        (name) => statement.includes(' OWNER TO ') || other('operator', name),
      ) ??
      step('CREATE CAST \\(@', (from) => other('cast', bare(from))) ??
      step('CREATE USER MAPPING FOR @ SERVER @', (_, server) => other('user mapping', bare(server))) ??
      step('ALTER DEFAULT PRIVILEGES FOR ROLE @', (role) => other('default privilege', bare(role)));
    if (!understood) this.#object(statement, 'not understood', never);
  }
}

export interface Difference {
  text: string;
  /** It is in the second dump only. */
  added: boolean;
  accounts: Match;
}

/** What only one of two dumps has. `user` is the role that made them, whose ownership is not counted. */
export function differences(first: string, second: string, user: string): Difference[] {
  const [before, after] = [new DumpReader(first, user), new DumpReader(second, user)];
  const onlyIn = (own: Dump, other: Dump) =>
    [...own.facts]
      .filter(([text]) => !other.facts.has(text))
      .map(([text, { object, changed }]) => {
        const table = read('(?:column|identity) @', object)?.[0].replace(new RegExp(`\\.${ID}$`), '');
        const implied = other.objects.has(object) ? undefined : other.objects.get(`columns of ${table}`);
        const absent = own.objects.has(object) && !other.objects.has(object);
        const accounts = either(absent ? own.objects.get(object) : changed, implied);
        return { text, added: own === after, accounts };
      });
  return [...onlyIn(before, after), ...onlyIn(after, before)];
}

/** The differences that no entry accounts for, as lines of a diff. */
export function unaccounted(found: readonly Difference[], entries: readonly Entry[]) {
  return found
    .filter(({ accounts }) => !entries.some(accounts))
    .map(({ text, added }) => `${added ? '+' : '-'} ${text}`);
}

/** The entries that could be removed with no difference left unaccounted for. */
export function unneeded(found: readonly Difference[], entries: readonly Entry[]) {
  const needed = new Set(
    found
      .map(({ accounts }) => entries.filter(accounts))
      .filter(({ length }) => length === 1)
      .flat(),
  );
  return entries.filter((one) => !needed.has(one));
}
