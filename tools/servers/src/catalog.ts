/** The servers that run throughout the suite, for all tests to share. */
export const SERVER_NAMES = ['postgres', 'redis', 's3', 'elasticsearch'] as const;

export type ServerName = (typeof SERVER_NAMES)[number];

/** Also the servers that only run when a test starts one for itself. */
export type ServerKind = ServerName | 'postgres18' | 'elasticsearch9' | 'pgbouncer';

/** The environment variable that holds the address of a running server. */
export const VARIABLES: Record<ServerName, string> = {
  postgres: 'KN_TEST_POSTGRES_URL',
  redis: 'KN_TEST_REDIS_URL',
  s3: 'KN_TEST_S3_URL',
  elasticsearch: 'KN_TEST_ELASTICSEARCH_URL',
};

interface CatalogEntry {
  title: string;
  /** What a machine must have before the server can be started on it. */
  needs: string;
}

export const CATALOG: Record<ServerKind, CatalogEntry> = {
  postgres: {
    title: 'PostgreSQL',
    needs: 'PostgreSQL (Debian: postgresql)',
  },
  redis: {
    title: 'Redis',
    needs: 'Redis (Debian: redis-server)',
  },
  s3: {
    title: 'S3',
    needs: 'Python 3 with venv (Debian: python3-venv)',
  },
  elasticsearch: {
    title: 'Elasticsearch',
    needs: 'Java 17 or later, Maven and unzip (Debian: default-jre-headless maven unzip)',
  },
  postgres18: {
    title: 'PostgreSQL 18',
    needs: 'micromamba, mamba or conda',
  },
  elasticsearch9: {
    title: 'Elasticsearch 9',
    needs: 'Maven, unzip, and either Java 21 or micromamba, mamba or conda',
  },
  pgbouncer: {
    title: 'PgBouncer',
    needs: 'PgBouncer (Debian: pgbouncer)',
  },
};

const NEWER: Partial<Record<ServerKind, ServerKind>> = { postgres: 'postgres18', elasticsearch: 'elasticsearch9' };

/** With `KN_TEST_SERVERS=newer`, the newer version of a server stands in for the usual one. */
export function chosenVersion(kind: ServerKind): ServerKind {
  const choice = process.env.KN_TEST_SERVERS;
  if (!choice) return kind;
  if (choice !== 'newer') throw new Error(`KN_TEST_SERVERS is "${choice}". Set it to "newer", or unset it.`);
  return NEWER[kind] ?? kind;
}

/** The sentence that tells a developer how to get a missing server. */
export function remedy(kind: ServerKind): string {
  const variable = VARIABLES[kind as ServerName] as string | undefined;
  const install = `Install ${CATALOG[chosenVersion(kind)].needs} and run \`npm test\``;
  return variable ? `${install}, or set ${variable} to a running server.` : `${install}.`;
}

/** In CI a missing server fails the run, where elsewhere it skips tests. */
export function serversAreRequired(): boolean {
  return process.env.CI === 'true';
}
