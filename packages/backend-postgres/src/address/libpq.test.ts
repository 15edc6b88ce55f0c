import { execFile, spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Database, KnError } from '@kn/data';
import { canStart, freePort, postgresProgram, startServer } from '@kn/test-servers';
import pg from 'pg';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { postgres } from '../index.js';
import { makeCertificates } from './certificates.fixture.js';

const HBA = `local all all scram-sha-256
host replication kn 127.0.0.1/32 scram-sha-256
hostssl all tlsonly 127.0.0.1/32 scram-sha-256
hostnossl all plainonly 127.0.0.1/32 scram-sha-256
hostssl all holder 127.0.0.1/32 cert
host all trusted 127.0.0.1/32 trust
host all clear 127.0.0.1/32 password
host all hashed 127.0.0.1/32 md5
host all kerberos 127.0.0.1/32 gss
host all kn,app,odd 127.0.0.1/32 scram-sha-256
`;

const ROLES = `${['app', 'tlsonly', 'plainonly', 'holder', 'trusted', 'clear', 'kerberos'].map((name) => `CREATE ROLE ${name} LOGIN PASSWORD 'pw';`).join('')}
  CREATE ROLE odd LOGIN PASSWORD 'a+b@c:d?e'; SET password_encryption = md5; CREATE ROLE hashed LOGIN PASSWORD 'pw'`;

const WHO = `CREATE VIEW who AS SELECT 1 AS id, concat_ws(' ', session_user, current_database(), current_setting('port'),
    inet_server_addr(), CASE WHEN ssl THEN version ELSE 'plain' END, client_dn, current_setting('work_mem'), current_setting('TimeZone'),
    nullif(nullif(current_setting('application_name'), 'psql'), 'kn')) AS facts
  FROM pg_stat_ssl WHERE pid = pg_backend_pid(); GRANT SELECT ON who TO PUBLIC`;

/** Whether psql connects, an address, and variables. A variable that starts with `~/` is a file in the home folder. */
type Case = [boolean, string, Record<string, string>?];

const MODES = ['', 'disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const SECURE = 'app:pw@localhost:{tls}/postgres';
const PLAIN = 'app:pw@127.0.0.1:{plain}/postgres';
const HOLDER = 'holder@localhost:{tls}/postgres';
const SERVICE =
  '# ours\n[other]\nport=1\n[shop]\n host=127.0.0.1\nport={plain}\nuser=app\npassword=pw\ndbname=postgres\n[last]\nuser=x';
const hosts = (...names: string[]) => `app:pw@${names.map((name) => `127.0.0.1:{${name}}`).join()}/postgres`;

const CASES: Case[] = [
  [true, `${PLAIN}?dbname=a%20b%2Fc`],
  [true, 'app:pw@127.0.0.1:{plain}/a%20b%2Fc'],
  [true, 'app:pw@127.0.0.1:{plain}'],
  [true, 'nobody:no@localhost:{closed}/none?host=127.0.0.1&port={plain}&user=app&password=pw&dbname=postgres'],
  [true, '', { PGHOST: '127.0.0.1', PGPORT: '{plain}', PGUSER: 'app', PGPASSWORD: 'pw', PGDATABASE: 'postgres' }],
  [true, PLAIN, { PGHOST: 'localhost', PGPORT: '{closed}', PGUSER: 'x', PGPASSWORD: 'x', PGDATABASE: 'x' }],
  [true, 'odd:a+b%40c:d?e@127.0.0.1:{plain}/postgres'],
  [true, 'odd@127.0.0.1:{plain}/postgres?password=a+b@c:d?e'],
  [false, 'app:wrong@localhost:{tls}/postgres'],
  [false, 'app@127.0.0.1:{plain}/postgres'],
  [true, 'app:pw@{socket}:{plain}/postgres?sslmode=require'],
  [true, 'app:pw@/postgres?host={folder}&port={plain}'],
  [true, 'app:pw@/postgres?hostaddr=127.0.0.1&port={plain}'],
  [true, 'app:pw@db.test:{plain}/postgres', { PGHOSTADDR: '127.0.0.1' }],
  [false, `${PLAIN}?hostaddr=localhost`],
  [false, `${PLAIN}?port=70000`],
  [false, `${PLAIN}?nonsense=1`],
  [true, `${PLAIN}?options=-c%20work_mem%3D7MB&application_name=a+b`, { PGOPTIONS: '-c work_mem=9MB' }],
  [true, PLAIN, { PGOPTIONS: '-c work_mem=9MB', PGAPPNAME: 'mine', PGTZ: 'Asia/Tokyo', PGDATESTYLE: 'German' }],
  [true, `${PLAIN}?keepalives=1&keepalives_idle=5&keepalives_interval=2&keepalives_count=2&tcp_user_timeout=9000`],
  [true, `${PLAIN}?client_encoding=LATIN1&gssencmode=disable&max_protocol_version=latest&replication=0`],
  [false, `${PLAIN}?client_encoding=klingon`],
  [false, `${PLAIN}?gssencmode=require`],
  [false, `${PLAIN}?connect_timeout=soon`],

  [true, 'app@127.0.0.1:{plain}/postgres', { '~/.pgpass': '#x\n*:1:*:*:no\n127.0.0.1:*:postgres:app:pw\n*:*:*:*:no' }],
  [true, 'odd@127.0.0.1:{plain}/postgres?passfile={home}/own', { '~/own': '*:*:*:odd:a+b@c\\:d?e:more' }],
  [true, 'app@db.test:{plain}/postgres?hostaddr=127.0.0.1', { PGPASSFILE: '{home}/own', '~/own': 'db.test:*:*:*:pw' }],
  [true, 'app@127.0.0.1:{closed},127.0.0.1:{plain}/postgres', { '~/.pgpass': '*:{closed}:*:*:no\n*:{plain}:*:*:pw' }],
  [false, 'app@127.0.0.1:{plain}/postgres', { '~/.pgpass 644': '*:*:*:*:pw' }],
  [true, '?service=shop', { '~/.pg_service.conf': SERVICE, PGPORT: '{closed}' }],
  [true, '/app', { PGSERVICE: 'shop', PGSERVICEFILE: '{home}/own', '~/own': SERVICE }],
  [true, '?service=shop', { PGSYSCONFDIR: '{home}', '~/pg_service.conf': SERVICE }],
  [false, `${PLAIN}?service=absent`, { '~/.pg_service.conf': SERVICE }],
  [false, `${PLAIN}?service=s`, { '~/.pg_service.conf': '[s]\nuser = app' }],

  [true, hosts('closed', 'plain', 'tls')],
  [true, `${hosts('silent', 'plain')}?connect_timeout=1`],
  [false, hosts('closed', 'closed')],
  [false, 'tlsonly:pw@127.0.0.1:{plain},127.0.0.1:{tls}/postgres'],
  [false, `${hosts('plain', 'tls')}?sslmode=require`],
  [false, `${PLAIN}?port={plain},{tls}`],
  [true, `${hosts('closed', 'plain')}?load_balance_hosts=random`],
  ...['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'].flatMap((wanted): Case[] => [
    [true, `${hosts('standby', 'plain')}?target_session_attrs=${wanted}`],
    [true, hosts('plain', 'standby'), { PGTARGETSESSIONATTRS: wanted }],
    [!['read-only', 'standby'].includes(wanted), `${PLAIN}?target_session_attrs=${wanted}`],
  ]),

  ...MODES.flatMap((mode, at): Case[] => {
    const query = mode && `?sslmode=${mode}`;
    return [
      [at < 4, `${PLAIN}${query}`],
      [at < 5, `${SECURE}${query}`],
      [at < 5 && at !== 1, `tlsonly:pw@localhost:{tls}/postgres${query}`],
      [at < 4, `plainonly:pw@localhost:{tls}/postgres${query}`],
      [true, SECURE, { ...(mode && { PGSSLMODE: mode }), PGSSLROOTCERT: '{folder}/ca.crt' }],
      [at < 4, `${SECURE}${query}`, { '~/.postgresql/root.crt': '<stranger.crt' }],
      [at < 6, `app:pw@127.0.0.1:{tls}/postgres${query}`, { '~/.postgresql/root.crt': '<ca.crt' }],
    ];
  }),
  [true, SECURE, { PGSSLMODE: 'require' }],
  [false, PLAIN, { PGREQUIRESSL: '1' }],
  [false, `${PLAIN}?ssl=true`],
  [true, `${SECURE}?ssl=true`],
  [false, `${SECURE}?sslmode=strict`],
  [true, `${SECURE}?sslmode=require`, { PGSSLROOTCERT: '{folder}/absent' }],
  [false, `${SECURE}?sslmode=verify-full`, { PGSSLROOTCERT: '{folder}/absent' }],
  [false, `${SECURE}?sslmode=require`, { '~/.postgresql/root.crt': '' }],
  [false, `${SECURE}?sslrootcert=system`],
  [true, `${SECURE}?sslrootcert=system`, { SSL_CERT_FILE: '{folder}/ca.crt' }],
  [false, `${SECURE}?sslrootcert=system&sslmode=require`, { SSL_CERT_FILE: '{folder}/ca.crt' }],
  ...Object.entries({
    'A.db.test': true,
    'a.b.db.test': false,
    'db.test': false,
    'xy.part.test': false,
    'unused.test': false,
  }).map(
    ([name, fits]): Case => [
      fits,
      `app:pw@${name}:{tls}/postgres?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert={folder}/ca.crt`,
    ],
  ),
  [true, 'app:pw@127.0.0.1:{common}/postgres?sslmode=verify-full&sslrootcert={folder}/ca.crt'],
  [false, 'app:pw@/postgres?hostaddr=127.0.0.1&port={common}&sslmode=verify-full&sslrootcert={folder}/ca.crt'],
  [true, `${SECURE}?sslmode=require&sslrootcert={folder}/ca.crt&sslcrl={folder}/empty.crl`],
  [false, `${SECURE}?sslmode=require&sslrootcert={folder}/ca.crt&sslcrl={folder}/revoked.crl`],
  [false, `${SECURE}?sslmode=verify-ca&sslrootcert={folder}/ca.crt&sslcrldir={folder}/crls`],
  [false, `${SECURE}?sslmode=verify-full&sslrootcert={folder}/ca.crt`, { '~/.postgresql/root.crl': '<revoked.crl' }],
  [true, `${SECURE}?ssl_max_protocol_version=TLSv1.2&sslsni=0`],
  [false, `${SECURE}?ssl_max_protocol_version=TLSv1.2&ssl_min_protocol_version=TLSv1.3`],
  [true, `${SECURE}?sslnegotiation=direct&sslmode=require`],
  [false, `${SECURE}?sslnegotiation=direct&sslmode=prefer`],
  [false, `${PLAIN}?sslnegotiation=direct&sslmode=require`],

  [false, HOLDER],
  [true, `${HOLDER}?sslcert={folder}/client.crt&sslkey={folder}/client.key`],
  [true, HOLDER, { PGSSLCERT: '{folder}/client.crt', PGSSLKEY: '{folder}/client.der' }],
  [true, `${HOLDER}?sslcert={folder}/client.crt&sslkey={folder}/locked.key&sslpassword=opens`],
  [false, `${HOLDER}?sslcert={folder}/client.crt&sslkey={folder}/locked.key&sslpassword=wrong`],
  [true, HOLDER, { '~/.postgresql/postgresql.crt': '<client.crt', '~/.postgresql/postgresql.key': '<client.key' }],
  [false, HOLDER, { '~/.postgresql/postgresql.crt': '<client.crt', '~/.postgresql/postgresql.key 644': '<client.key' }],
  [false, `${HOLDER}?sslcert={folder}/client.crt&sslkey={folder}/client.key&sslcertmode=disable`],

  [true, `${SECURE}?channel_binding=require`],
  [true, `${SECURE}?channel_binding=disable`],
  [false, `${PLAIN}?channel_binding=require`],
  [false, 'kerberos:pw@localhost:{tls}/postgres'],
  ...Object.entries({ trusted: 'none', clear: 'password', hashed: 'md5', app: 'scram-sha-256' }).flatMap(
    ([user, method]): Case[] => [
      [true, `${user}:pw@localhost:{tls}/postgres?require_auth=${method},gss`],
      [false, `${user}:pw@localhost:{tls}/postgres?require_auth=!${method}`],
      [user === 'app', `${user}:pw@localhost:{tls}/postgres`, { PGREQUIREAUTH: 'scram-sha-256' }],
      [user === 'app', `${user}:pw@localhost:{tls}/postgres`, { PGCHANNELBINDING: 'require' }],
    ],
  ),
  [false, `${PLAIN}?require_auth=scram-sha-256,!md5`],
];

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

describe.skipIf(!hasOpenssl || !(await canStart('postgres18')))('an address means what it does to psql', () => {
  const places: Record<string, string> = {};
  const cleanUps: (() => unknown)[] = [];
  let psql: string;
  const filled = (text: string) => text.replace(/\{(\w+)\}/g, (_, name) => places[name]);
  const file = (name: string) => readFileSync(join(places.folder, name), 'utf8');

  async function start(name: string, options) {
    const server = await startServer('postgres18', options);
    cleanUps.push(server.stop);
    places[name] = new URL(server.url).port;
    if (options.upstream) return server;
    const databases = ['app', 'a b/c'];
    const steps = [['postgres', ROLES], ...databases.map((one) => ['postgres', `CREATE DATABASE "${one}"`])];
    for (const [database, sql] of [...steps, ...['postgres', ...databases].map((one) => [one, WHO])]) {
      const { password, port } = new URL(server.url);
      const client = new pg.Client({ host: '127.0.0.1', port: Number(port), user: 'kn', password, database });
      await client.connect();
      await client.query(sql).finally(() => client.end());
    }
    return server;
  }

  beforeAll(async () => {
    // A socket's path must be short, and open to the server's account.
    const folder = mkdtempSync('/tmp/kn-libpq-');
    cleanUps.push(() => rmSync(folder, { recursive: true }));
    chmodSync(folder, 0o1777);
    makeCertificates(folder);
    Object.assign(places, {
      folder,
      socket: encodeURIComponent(folder),
      closed: await freePort(),
      silent: await freePort(),
    });
    const silent = createServer((socket) => socket.on('error', () => undefined).resume()).listen(
      Number(places.silent),
      '127.0.0.1',
    );
    cleanUps.push(() => silent.close());
    const secured = (name: string) => ({
      settings: { ssl: 'on', ssl_ca_file: 'ca.crt' },
      files: {
        'pg_hba.conf': HBA,
        'server.crt': file(`${name}.crt`),
        'server.key': file(`${name}.key`),
        'ca.crt': file('ca.crt'),
      },
    });
    const [plain] = await Promise.all([
      start('plain', { files: { 'pg_hba.conf': HBA }, settings: { unix_socket_directories: folder } }),
      start('tls', secured('server')),
      start('common', secured('common')),
    ]);
    await start('standby', { upstream: plain.url });
    psql = await postgresProgram('psql', plain.url);
  });
  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });
  afterEach(() => vi.unstubAllEnvs());

  function setUp(given: Record<string, string> = {}) {
    places.home = mkdtempSync(join(places.folder, 'home-'));
    for (const name of Object.keys(process.env)) if (/^(?:PG|SSL_CERT)/.test(name)) vi.stubEnv(name, undefined);
    // Whatever goes wrong in a case, it cannot reach a server that is not the test's own.
    const variables = { HOME: '{home}', PGHOST: '127.0.0.1', PGPORT: '{closed}', ...given };
    for (const [name, value] of Object.entries(variables)) {
      const [, path, mode = '600'] = /^~\/(\S+)(?: (\d+))?$/.exec(name) ?? [];
      if (!path) vi.stubEnv(name, filled(value));
      else {
        mkdirSync(dirname(join(places.home, path)), { recursive: true });
        writeFileSync(join(places.home, path), value[0] === '<' ? file(value.slice(1)) : filled(value));
        chmodSync(join(places.home, path), mode);
      }
    }
  }

  async function factsOf(url: string, config = {}) {
    await using database = await Database.open(postgres({ url, table: 'who', ...config }), { key: 'id' });
    return (await database.read(1)).data.facts;
  }

  test.each(CASES)('connects: %s, %s %j', async (connects, address, variables = {}) => {
    setUp(address.includes('@/postgres?hostaddr') ? { ...variables, PGHOST: '' } : variables);
    const url = `postgres://${filled(address)}`;
    const asked = promisify(execFile)(psql, ['-XAtw', '-c', 'SELECT facts FROM who', url]);
    const [theirs, ours] = await Promise.allSettled([asked, factsOf(url)]);
    expect(theirs.status === 'fulfilled', theirs.reason?.stderr).toBe(connects);
    expect(ours.value, ours.reason?.message).toBe(theirs.value?.stdout.trim());
    if (!connects) expect(KnError.is(ours.reason)).toBe(true);
  });

  test('every connection of a store goes to the host that the first one chose', async () => {
    setUp();
    const chosen = new Set();
    const url = `postgres://${filled(hosts('plain', 'tls', 'common'))}?load_balance_hosts=random`;
    for (let round = 0; round < 30 && chosen.size < 2; round++) {
      await using database = await Database.open(postgres({ url, table: 'who' }), { key: 'id' });
      const records = await Promise.all(Array.from({ length: 6 }, () => database.read(1)));
      expect(new Set(records.map(({ data }) => data.facts)).size).toBe(1);
      chosen.add(records[0].data.facts);
    }
    expect(chosen.size).toBe(2);
  });

  test.each([
    ['postgres://odd:a+b@c:d%3Fe@127.0.0.1:{plain}/postgres', /^odd/],
    ['postgres://odd:a+b@c:d?e@127.0.0.1:{plain}/postgres', /^odd/],
    [`postgres://${PLAIN}?options=-c+work_mem%3D7MB&statement_timeout=9000&query_timeout=9000`, /7MB/],
    [`postgres://${PLAIN}?options=-c work_mem=7MB&&sslmode=`, /7MB/],
    [`postgres://${SECURE}?ssl=0`, /plain/],
    [`postgres://${SECURE}?ssl=no-verify`, /TLS/],
    [`postgres://${SECURE}?uselibpqcompat=true&sslmode=require`, /TLS/],
    [`postgresql+psycopg2://${PLAIN}`, /^app/],
    ['socket://app:pw@{folder}?db=postgres&port={plain}', /^app postgres/],
  ])('%s, which node-postgres takes, connects too', async (url, facts) => {
    setUp();
    expect(await factsOf(filled(url))).toMatch(facts);
  });

  test('the tls key decides alone', async () => {
    setUp({ PGSSLMODE: 'disable' });
    const url = `postgres://${filled(SECURE)}`;
    await expect(factsOf(url, { tls: true })).rejects.toMatchObject({
      retryable: false,
      message: expect.stringContaining('sslrootcert'),
    });
    expect(await factsOf(url, { tls: { ca: file('ca.crt') } })).toMatch(/TLS/);
    expect(await factsOf(`${url}?sslmode=require`, { tls: false })).toMatch(/plain/);
  });
});
