import { userInfo } from 'node:os';
import { inspect } from 'node:util';
import { Database } from '@kn/data';
import { freePort } from '@kn/test-servers';
import { expect, test } from 'vitest';
import { defaultSocketFolder } from './hosts.js';
import { settingsOf } from './settings.js';

const settings = (url: string, environment = {}, config = {}) =>
  settingsOf({ url, ...config }, { HOME: '/nonexistent', ...environment });

test('with nothing given, it is localhost and then the default socket, as the user of the process', () => {
  const { username } = userInfo();
  expect(settings('postgres://')).toMatchObject({
    location: `localhost:5432/${username}`,
    hosts: [{ name: 'localhost', port: 5432 }, { socket: `${defaultSocketFolder()}/.s.PGSQL.5432` }],
    transports: ['tls', 'plain'],
    startup: { user: username, database: username, application_name: 'kn' },
  });
});

// Checkpoints and cursors of release 0.1.0 hold these.
test.each([
  ['postgres://u:p@Db.test:6000/shop?sslmode=require', 'Db.test:6000/shop'],
  ['postgres://u@[::1]/a%20b', '::1:5432/a b'],
  ['postgres://u@db', 'db:5432/u'],
  ['postgres://u@/shop?host=/run/pg', '/run/pg:5432/shop'],
  ['postgres://u@%2Frun%2Fpg:6000/shop', '/run/pg:6000/shop'],
  ['/run/pg shop', '/run/pg:5432/shop'],
])('%s is at %s', (url, location) => {
  expect(settings(url).location).toBe(location);
});

test("Prisma's parameters become options, which the config's keys override", () => {
  const url =
    'postgres://db/x?schema=raw&connection_limit=4&pool_timeout=2&socket_timeout=3&pgbouncer=true&connect_timeout=0';
  expect(settings(url)).toMatchObject({
    schema: 'raw',
    poolSize: 4,
    poolWaitMs: 2000,
    queryTimeoutMs: 3000,
    pooled: true,
    connectTimeoutMs: 0,
  });
  expect(settings(url, {}, { schema: 'own', poolSize: 7 })).toMatchObject({ schema: 'own', poolSize: 7 });
});

test.each([
  ['?sslmod=require', {}, /"sslmod".*Did you mean "sslmode"/],
  ['?database=a', {}, /"database".*Did you mean "dbname"/],
  ['?search_path=a', {}, /"search_path".*goes in options/],
  ['?schema', {}, /"schema" has no value/],
  ['?sslidentity=a.p12', {}, /"sslidentity" in the PostgreSQL address cannot be used/],
  ['?replication=database', {}, /"replication"/],
  ['?sslcertmode=require', {}, /"sslcertmode"/],
  ['?sslrootcert=/nonexistent/ca.crt', {}, /"sslrootcert".*not there/],
  ['?host=/run/pg&requirepeer=postgres', {}, /"requirepeer"/],
  ['', { PGGSSENCMODE: 'require' }, /PGGSSENCMODE \(gssencmode\) must be one of disable, prefer/],
  ['', { PGKRBSRVNAME: 'pg' }, /PGKRBSRVNAME/],
  ['', { PGSSLMODE: 'yes' }, /PGSSLMODE/],
])('%s %j is refused by name', (query, environment, message) => {
  expect(() => settings(`postgres://db/x${query}`, environment)).toThrow(message);
});

test.each([
  'postgres://u:hunter',
  'postgres://u:hunter/db',
  'postgres://u:hun/ter@HOST',
  'postgres://u:hun@ter@HOST/db',
  'postgres://u:hun#ter@HOST/db',
  'postgres://u:hun?ter=x@HOST/db',
  'postgres://u:hun%ffter@HOST/db',
  'postgres://HOST/hunter@db',
  'postgres://HOST/a?hunter=b@db',
  'postgres://HOST@u:hunter/db',
  'postgres://HOST/db?pasword=hunter',
  'postgres://HOST/db?password=x&hunter=1',
  'postgres://HOST/db?password:hunter',
  'postgres://HOST/db?sslmode=hunter',
  'postgres://HOST/db password=hunter',
])('the failure of %s does not show its password', async (address) => {
  const error = await Database.open(address.replace('HOST', `127.0.0.1:${await freePort()}`)).catch((thrown) => thrown);
  expect(error.code).toMatch(/CONFIGURATION|CONNECTION/);
  expect(inspect(error, { depth: 5 })).not.toMatch(/hun|ter@/);
});
