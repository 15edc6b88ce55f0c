import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { DatabaseConnectionError } from '@kn/data';
import pg from 'pg';
import type { Host } from '../address/hosts.js';
import type { Settings } from '../address/settings.js';
import { disagreement } from './transport.js';

interface ConnectionInternals extends EventEmitter {
  readonly stream: Socket;
  _connecting: boolean;
  _ending: boolean;
  attachListeners(stream: Socket): void;
  startup(parameters: object): void;
}

const Connection = (pg as unknown as { Connection: new (config: object) => ConnectionInternals }).Connection;

const AUTHENTICATION = 82;

/** By the code of the server's first request. */
const METHODS: Readonly<Record<number, string>> = {
  0: 'none',
  3: 'password',
  5: 'md5',
  7: 'gss',
  9: 'sspi',
  10: 'scram-sha-256',
};

function methodOf(request: Buffer): string {
  return request.includes('OAUTHBEARER') ? 'oauth' : (METHODS[request.readInt32BE(5)] ?? 'an unknown method');
}

/** pg's protocol on a socket that is already open, with exactly the startup parameters that it is given. */
class OpenConnection extends Connection {
  readonly #parameters: object;
  readonly #check: (method: string) => void;

  constructor(stream: Socket, parameters: object, check: (method: string) => void) {
    super({ stream });
    this.#parameters = parameters;
    this.#check = check;
  }

  connect(): void {
    const { stream } = this;
    this._connecting = true;
    stream.on('error', (error) => this._ending || this.emit('error', error)).on('close', () => this.emit('end'));
    // pg's parser would end the process at a method that it does not know, so the first answer is looked at before.
    let answer = Buffer.alloc(0);
    const look = (chunk: Buffer): void => {
      answer = Buffer.concat([answer, chunk]);
      if (answer.length < 9) return;
      try {
        if (answer[0] === AUTHENTICATION) this.#check(methodOf(answer));
        this.attachListeners(stream.off('data', look));
        stream.emit('data', answer);
      } catch (error) {
        stream.destroy(error as Error);
      }
    };
    stream.on('data', look);
    process.nextTick(() => this.emit('connect'));
  }

  override startup(): void {
    super.startup(this.#parameters);
  }
}

/** The object identifier of Ed25519 or Ed448. Such a signature has no hash, and so cannot be bound to. */
const EDWARDS = /06032b657[01]/;

function canBind(socket: Socket, { channelBinding }: Settings): boolean {
  if (channelBinding === 'disable' || !('encrypted' in socket)) return false;
  return !EDWARDS.test((socket as TLSSocket).getPeerCertificate().raw?.toString('hex') ?? '');
}

/** Logs in on an open socket. No password is sent by a method that `require_auth` or `channel_binding` rules out. */
export async function logIn(
  socket: Socket,
  host: Host,
  settings: Settings,
  queryTimeoutMs: number,
): Promise<pg.Client> {
  const binds = canBind(socket, settings);
  const mustBind = settings.channelBinding === 'require';
  const unbound = (): Error =>
    disagreement(
      settings,
      'the login has no channel binding',
      'channel_binding=require needs TLS and a SCRAM password.',
    );
  function check(method: string): void {
    if (!['none', 'password', 'md5', 'scram-sha-256'].includes(method))
      throw disagreement(
        settings,
        `it asks for a login by ${method}, which kn lacks`,
        'Allow a password or a certificate in pg_hba.conf.',
      );
    if (!settings.methods.has(method))
      throw disagreement(
        settings,
        `its login method is "${method}", which require_auth rules out`,
        'Check the host, or change require_auth.',
      );
    if (mustBind && !(binds && method === 'scram-sha-256')) throw unbound();
  }
  function password(): string {
    const found = settings.passwordFor(host);
    if ('password' in found && found.password) return found.password;
    throw new DatabaseConnectionError(
      `PostgreSQL at ${settings.location} refused the login: it asks for a password${'problem' in found ? `, and ${found.problem}` : ''}. Check the user and the password (or PGPASSWORD).`,
    );
  }

  const connection = new OpenConnection(socket, settings.startup, check);
  let refusal: unknown;
  const guard = (event: string, test: (message: { mechanisms: string[] }) => void): unknown =>
    connection.on(event, (message) => {
      try {
        test(message);
      } catch (error) {
        refusal ??= error;
        socket.destroy(error as Error);
      }
    });
  // A server may ask again, or skip the step of SCRAM in which it proves that it knows the password.
  let proofIsDue = false;
  guard('authenticationCleartextPassword', () => check('password'));
  guard('authenticationMD5Password', () => check('md5'));
  guard('authenticationSASL', ({ mechanisms }) => {
    check('scram-sha-256');
    if (mustBind && !mechanisms.includes('SCRAM-SHA-256-PLUS')) throw unbound();
    proofIsDue = true;
  });
  guard('authenticationSASLFinal', () => (proofIsDue = false));
  let admitted = false;
  guard('authenticationOk', () => (admitted = true));

  // Each key that is given keeps pg from reading a variable in its own way.
  const { user, database } = settings.startup;
  const fixed = { user, database, host: host.name, port: host.port, ssl: false, sslnegotiation: 'postgres' };
  const config = { ...fixed, connection, password, enableChannelBinding: binds, query_timeout: queryTimeoutMs };
  const client = new pg.Client(config as pg.ClientConfig).on('error', () => undefined);
  await client.connect();
  if (refusal) throw refusal;
  if (proofIsDue || !admitted) throw disagreement(settings, 'it did not finish the login', 'Check the host.');
  return client;
}
