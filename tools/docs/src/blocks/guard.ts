// Loaded ahead of every program from the docs. It ends a process that would connect to anything but a test server or a
// server of its own, before any name is looked up. An error could be caught, and the program taken to have passed.
import { writeSync } from 'node:fs';
import { Server, Socket } from 'node:net';

const allowed = new Set((process.env.KN_DOCS_ALLOWED ?? '').split(' '));

const { connect } = Socket.prototype;
const { listen } = Server.prototype;

Server.prototype.listen = function (this: Server, ...args: unknown[]): Server {
  this.prependOnceListener('listening', () => {
    const address = this.address();
    if (typeof address !== 'object' || address === null) return;
    for (const host of ['127.0.0.1', 'localhost', '::1']) allowed.add(`${host}:${address.port}`);
  });
  return Reflect.apply(listen, this, args);
};

Socket.prototype.connect = function (this: Socket, ...args: unknown[]): Socket {
  // `net.connect` passes its arguments as one list.
  const [first, second] = args.flat();
  const { host, port, path } = (
    typeof first === 'object' ? first : { port: first, host: typeof second === 'string' ? second : undefined }
  ) as { host?: string; port?: number | string; path?: string };
  const address = port === undefined ? String(path) : `${host ?? 'localhost'}:${port}`;
  if (allowed.has(address)) return Reflect.apply(connect, this, args);
  writeSync(2, `The docs tried to connect to ${address}, for which no test server stands in.\n`);
  return process.exit(70);
};
