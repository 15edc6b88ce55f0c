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

const PREFIX = `SELECT ${setForms('transaction')}`;

interface Wire {
  parse(message: { text: string }): void;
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
  #inPrefix = true;

  override prepare(wire: Wire): void {
    wire.parse({ text: PREFIX });
    wire.bind({});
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

/** Runs one statement with the forms set for it alone. */
export function queryWithForms(client: pg.ClientBase, config: pg.QueryArrayConfig): Promise<pg.QueryArrayResult> {
  return new Promise((resolve, reject) => {
    const settle: Callback = (error, result) => (error ? reject(error) : resolve(result));
    client.query(new PrefixedQuery({ ...config, queryMode: 'extended' }, settle));
  });
}
