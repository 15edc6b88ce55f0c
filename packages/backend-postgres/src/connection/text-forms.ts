import pg from 'pg';

/** Values and SQL travel as text, so its form must not depend on the server's defaults. The time zone is left as it is. */
const FORMS = Object.entries({
  client_encoding: 'UTF8',
  DateStyle: 'ISO',
  IntervalStyle: 'postgres',
  extra_float_digits: '3',
  bytea_output: 'hex',
  standard_conforming_strings: 'on',
  array_nulls: 'on',
  xmloption: 'content',
  quote_all_identifiers: 'off',
});

/** Sets the forms until the transaction ends. Unlike a `SELECT`, this does not fix the transaction's snapshot. */
export const SET_LOCAL_FORMS: string = FORMS.map(([name, value]) => `SET LOCAL ${name} = '${value}'`).join('; ');

/** An expression that sets the forms, for the transaction or for the session. */
export function setForms(scope: 'transaction' | 'session'): string {
  const calls = FORMS.map(([name, value]) => `pg_catalog.set_config('${name}', '${value}', ${scope !== 'session'})`);
  return `pg_catalog.num_nulls(${calls.join(', ')})`;
}

export const FORMS_PREFIX: string = `SELECT ${setForms('transaction')}`;

interface Wire {
  /** By name, what pg has prepared on this connection. */
  readonly parsedStatements: Record<string, string>;
  parse(message: { text: string; name?: string }): void;
  bind(message: object): void;
  execute(message: object): void;
}

interface QueryInternals extends pg.Submittable {
  prepare(wire: Wire): void;
  handleDataRow(message: unknown): void;
  handleCommandComplete(message: unknown, wire: Wire): void;
}

type Callback = (error: Error | null, result: pg.QueryArrayResult) => void;

const Query = pg.Query as unknown as new (config: object, callback: Callback) => QueryInternals;

/** Both statements go before one Sync, so they share a transaction, a server connection and a round trip. */
class PrefixedQuery extends Query {
  prefixName: string | undefined;
  #inPrefix = true;

  override prepare(wire: Wire): void {
    const name = this.prefixName;
    if (name === undefined || !wire.parsedStatements[name]) wire.parse({ text: FORMS_PREFIX, name });
    if (name !== undefined) wire.parsedStatements[name] = FORMS_PREFIX;
    wire.bind({ statement: name });
    wire.execute({});
    super.prepare(wire);
  }

  override handleDataRow(message: unknown): void {
    if (!this.#inPrefix) super.handleDataRow(message);
  }

  override handleCommandComplete(message: unknown, wire: Wire): void {
    if (this.#inPrefix) this.#inPrefix = false;
    else super.handleCommandComplete(message, wire);
  }
}

/** Runs one statement with the forms set for it alone. With `prefixName`, what sets them is kept prepared. */
export function queryWithForms(
  client: pg.ClientBase,
  config: pg.QueryArrayConfig,
  prefixName?: string,
): Promise<pg.QueryArrayResult> {
  return new Promise((resolve, reject) => {
    const settle: Callback = (error, result) => (error ? reject(error) : resolve(result));
    client.query(Object.assign(new PrefixedQuery({ ...config, queryMode: 'extended' }, settle), { prefixName }));
  });
}

/** Runs statements in a transaction that has the forms. One that `COMMIT AND CHAIN` begins gets them too. */
export async function queryKeepingForms(
  client: pg.ClientBase,
  config: pg.QueryArrayConfig,
): Promise<pg.QueryArrayResult> {
  const outcome = await client.query(config);
  if ([outcome].flat().some(({ command }) => command === 'COMMIT')) await client.query(SET_LOCAL_FORMS);
  return outcome;
}
