import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { DatabaseConnectionError, KnError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import type { Host } from '../address/hosts.js';
import type { Settings } from '../address/settings.js';

const SSL_REQUEST = Buffer.from([0, 0, 0, 8, 4, 210, 22, 47]);

const ALPN = 'postgresql';

/** A server that is there, and with which kn cannot agree. Trying again would not help. */
export function disagreement(settings: Settings, problem: string, advice: string, cause?: unknown): KnError {
  return new DatabaseConnectionError(`Cannot connect to PostgreSQL at ${settings.location}: ${problem}. ${advice}`, {
    cause,
  });
}

/** The socket's next `event`. Rejects if it closes first. */
async function next(socket: Socket, event: string): Promise<unknown> {
  const closed = new AbortController();
  const abort = (): void => closed.abort();
  socket.once('close', abort);
  try {
    return (await once(socket, event, { signal: closed.signal }))[0];
  } catch (error) {
    throw closed.signal.aborted ? new Error('the connection was closed') : error;
  } finally {
    socket.off('close', abort);
  }
}

/** Asks the server for TLS, and says whether it agrees. */
export async function offersTls(socket: Socket): Promise<boolean> {
  socket.write(SSL_REQUEST);
  const answer = ((await next(socket, 'data')) as Buffer).toString('latin1');
  if (answer === 'S' || answer === 'N') return answer === 'S';
  // Nothing vouches for these bytes yet, so they are not shown.
  throw new Error(
    answer[0] === 'E' ? 'it answered with an error before the login' : 'it does not answer as PostgreSQL does',
  );
}

/** Errors of the network, as against those of TLS itself, have the name of an `errno` as their code. */
const isOfNetwork = (error: unknown): boolean => /^E[A-Z]+$/.test((error as NodeJS.ErrnoException).code ?? 'ENONE');

export async function startTls(socket: Socket, host: Host, settings: Settings): Promise<TLSSocket> {
  const { connect } = await import('node:tls');
  if (socket.destroyed) throw socket.errored ?? new Error('the connection was closed');
  const servername = isIP(host.name) ? undefined : host.name;
  let secure: TLSSocket | undefined;
  try {
    secure = connect({ host: host.name, servername, ALPNProtocols: [ALPN], ...settings.tlsFor(host), socket });
    await next(
      secure.on('error', () => undefined),
      'secureConnect',
    );
  } catch (error) {
    if (KnError.is(error) || (secure && !secure.authorizationError && isOfNetwork(error))) throw error;
    const reason = (error as { reason?: string }).reason ?? messageOf(error);
    const advice = "Check sslmode, and that sslrootcert names the authority that signed the server's certificate.";
    throw disagreement(settings, `TLS failed: ${reason}`, advice, error);
  }
  if (settings.directTls && secure.alpnProtocol !== ALPN)
    throw disagreement(settings, 'it does not take direct TLS', 'Remove sslnegotiation, which needs PostgreSQL 17.');
  return secure;
}
