export type { ServerKind, ServerName } from './catalog.js';
export { s3TestEnv, serverUrl, uniqueName } from './environment.js';
export { freePort } from './free-port.js';
export { postgresProgram, type ScratchDatabase, scratchPostgres } from './postgres-admin.js';
export { type FaultProxy, type ProxyVerdict, startProxy } from './proxy.js';
export type { ServerOptions } from './recipe.js';
export { canStart, fetchServer, type RunningServer, startServer } from './start-server.js';
