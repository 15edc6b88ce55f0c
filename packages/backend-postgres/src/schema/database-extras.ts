import type { Extra } from '@kn/data/driver';
import { isInternal, type Names } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { grants, otherOwner, remarks } from './catalog-queries.js';
import type { Settings } from './catalog-rows.js';
import { isTable, userRelations } from './relations.js';
import { settingExtras } from './settings.js';

/** Objects with a lower oid come with every database. */
const FIRST_OWN_OID = 16_384;

/** The catalogs whose objects may depend on nothing, and so be absent from `pg_depend`. */
const UNATTACHED = `pg_namespace pg_extension pg_language pg_am pg_cast pg_publication pg_event_trigger pg_default_acl
  pg_foreign_data_wrapper pg_proc pg_type pg_operator pg_collation pg_conversion pg_transform`.split(/\s+/);

/** The oids of the enums that a move makes for the tables `$1`: those of a column, of its domain, or of its array. */
const CARRIED_ENUMS = `
  WITH RECURSIVE used(oid) AS (
    SELECT atttypid FROM pg_attribute WHERE attrelid = ANY ($1::oid[]) AND attnum > 0
    UNION SELECT t.typbasetype FROM used JOIN pg_type t USING (oid))
  SELECT DISTINCT e.oid FROM used JOIN pg_type t USING (oid) JOIN pg_type e ON e.oid IN (t.oid, t.typelem) WHERE e.typtype = 'e'`;

/** Tells one database from any other, for what has no definition by which two could be found the same. */
const HERE = `concat_ws(' ', 'in', current_database(), extract(epoch FROM pg_postmaster_start_time()))`;

const describedAs = (parts: string, owner: string, acl: string): string =>
  `concat_ws(' ', ${parts}, ${otherOwner(owner)}, ${acl}, obj_description(objid, classid::regclass::name))`;

const DEFINITION = `coalesce(CASE classid::regclass::text
  WHEN 'pg_proc' THEN (SELECT ${describedAs('pg_get_functiondef(oid)', 'proowner', 'proacl')}
    FROM pg_proc WHERE oid = objid AND prokind <> 'a')
  WHEN 'pg_extension' THEN (SELECT concat_ws(' ', extversion, extnamespace::regnamespace) FROM pg_extension WHERE oid = objid)
  WHEN 'pg_constraint' THEN pg_get_constraintdef(objid)
  WHEN 'pg_type' THEN (SELECT ${describedAs(
    `format_type(typbasetype, typtypmod), typnotnull, typdefault, (SELECT collname FROM pg_collation WHERE oid = typcollation),
      ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = objid ORDER BY enumsortorder)`,
    'typowner',
    'typacl',
  )} FROM pg_type WHERE oid = objid AND typtype IN ('d', 'e'))
  END, ${HERE})`;

/**
 * Every object that someone made in the database, of any kind, but for those that are part of another, come with an
 * extension, or stand on a table. `$1` are the relations that are listed as collections, and `$2` their schema or null.
 */
const OBJECTS = `
  WITH made(classid, objid) AS (
    SELECT classid, objid FROM pg_depend WHERE objid >= ${FIRST_OWN_OID}
      AND classid NOT IN ('pg_amop'::regclass, 'pg_amproc'::regclass)
    ${UNATTACHED.map((catalog) => `UNION SELECT tableoid, oid FROM ${catalog} WHERE oid >= ${FIRST_OWN_OID}`).join(' ')}
    EXCEPT SELECT classid, objid FROM pg_depend WHERE deptype IN ('i', 'e', 'P') AND objsubid = 0
    EXCEPT SELECT classid, objid FROM pg_depend JOIN pg_class c ON c.oid = refobjid
      WHERE refclassid = 'pg_class'::regclass AND deptype = 'a' AND (c.relkind IN ('r', 'p', 't') OR c.relpersistence = 't')
    EXCEPT SELECT classid, objid FROM pg_depend JOIN pg_namespace n ON n.oid = refobjid
      WHERE refclassid = 'pg_namespace'::regclass AND n.nspname ~ '^pg_(toast_)?temp_'
    EXCEPT SELECT tableoid, oid FROM pg_namespace
    EXCEPT SELECT 'pg_class'::regclass::oid, unnest($1::oid[])),
  own AS MATERIALIZED (SELECT * FROM made WHERE $2::name IS NULL OR (classid, objid) IN (
    SELECT classid, objid FROM pg_depend JOIN pg_namespace n ON n.oid = refobjid
    WHERE refclassid = 'pg_namespace'::regclass AND n.nspname = $2))
  SELECT objid AS oid, o.type, o.identity, o.name, ${DEFINITION} AS definition,
    classid = 'pg_type'::regclass AND EXISTS (SELECT FROM pg_type WHERE oid = objid AND typtype = 'd') AS domain,
    classid = 'pg_class'::regclass AND EXISTS (SELECT FROM pg_index WHERE indexrelid = objid AND indisunique) AS unique
  FROM own, pg_identify_object(classid, objid, 0) o WHERE o.identity IS NOT NULL ORDER BY 2, 3`;

const ENUMS = `
  SELECT t.oid, format_type(t.oid, NULL) AS name, n.nspname AS namespace, jsonb_build_object(${remarks('pg_type', 't.oid')},
    'relowner', ${otherOwner('t.typowner')}, 'relacl', ${grants('t.typacl', 'T', 't.typowner')}) AS settings
  FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.oid IN (${CARRIED_ENUMS}) ORDER BY 2`;

/** The grants that `public` comes with, before version 15 and since. */
const PUBLIC_GRANTS = `CASE WHEN current_setting('server_version_num')::int < 150000 THEN 'UC' ELSE 'U' END`;

const SCHEMAS = `
  SELECT n.nspname AS name, jsonb_build_object(${remarks('pg_namespace', 'n.oid')},
      'relowner', ${otherOwner('n.nspowner')}, 'relacl', ${grants('n.nspacl', 'n', 'n.nspowner')})
    || CASE WHEN n.nspname <> 'public' THEN '{}' ELSE jsonb_build_object(
      'comment', nullif(coalesce(obj_description(n.oid, 'pg_namespace'), '(none)'), 'standard public schema'),
      'relowner', CASE WHEN n.nspowner >= ${FIRST_OWN_OID} OR n.oid >= ${FIRST_OWN_OID} THEN pg_get_userbyid(n.nspowner) END,
      'relacl', nullif(coalesce(n.nspacl::text, '(none)'), (acldefault('n', n.nspowner)
        || format('=%s/%I', ${PUBLIC_GRANTS}, pg_get_userbyid(n.nspowner))::aclitem)::text)) END AS settings
  FROM pg_namespace n WHERE n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND n.nspname = coalesce($1::name, n.nspname)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_namespace'::regclass AND objid = n.oid AND deptype = 'e')
  ORDER BY 1`;

const EXTENSION_TABLES = `
  SELECT 'table' AS kind, format('table "%s" of extension "%s"', c.oid::regclass, e.extname) AS what
  FROM pg_depend d JOIN pg_class c ON c.oid = d.objid JOIN pg_extension e ON e.oid = d.refobjid
    JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE d.classid = 'pg_class'::regclass AND d.deptype = 'e' AND c.relkind IN ('r', 'p') AND n.nspname = coalesce($1::name, n.nspname)
  ORDER BY 2`;

const NAMED_LARGE_OBJECTS = 100;

const changedGrants = (catalog: string, acl: string, kind: string, owner: string): string => `
  SELECT 'grant', 'the grants on ' || pg_describe_object(o.tableoid, o.oid, 0) FROM ${catalog} o
    LEFT JOIN pg_init_privs i ON i.classoid = o.tableoid AND i.objoid = o.oid AND i.objsubid = 0
  WHERE ${acl} IS NOT NULL AND NOT (${acl} @> coalesce(i.initprivs, acldefault('${kind}', ${owner}))
    AND ${acl} <@ coalesce(i.initprivs, acldefault('${kind}', ${owner})))`;

/** What belongs to the database as a whole, and is no object in `pg_depend`. */
const OF_THE_DATABASE = `
  WITH here AS (SELECT * FROM pg_database WHERE datname = current_database())
  (SELECT 'large object' AS kind, 'large object ' || oid AS what FROM pg_largeobject_metadata ORDER BY oid LIMIT ${NAMED_LARGE_OBJECTS})
  UNION ALL SELECT 'large object', format('%s more large objects', count(*) - ${NAMED_LARGE_OBJECTS})
    FROM pg_largeobject_metadata HAVING count(*) > ${NAMED_LARGE_OBJECTS}
  UNION ALL SELECT 'subscription', format('subscription "%s"', subname) FROM pg_subscription JOIN here ON here.oid = subdbid
  UNION ALL SELECT 'setting', format('the setting %s of database "%s"%s', split_part(config, '=', 1), datname,
      CASE WHEN setrole <> 0 THEN format(' for the role "%s"', pg_get_userbyid(setrole)) END)
    FROM pg_db_role_setting JOIN here ON here.oid = setdatabase, unnest(setconfig) config
  UNION ALL SELECT 'comment', format('the comment on database "%s"', datname) FROM here
    WHERE oid >= ${FIRST_OWN_OID} AND shobj_description(oid, 'pg_database') IS NOT NULL
  UNION ALL SELECT 'grant', format('the grants on database "%s"', datname) FROM here
    WHERE ${grants('datacl', 'd', 'datdba')} IS NOT NULL
  UNION ALL ${changedGrants('pg_proc', 'proacl', 'f', 'proowner')} AND pronamespace = 'pg_catalog'::regnamespace
  UNION ALL ${changedGrants('pg_class', 'relacl', 'r', 'relowner')} AND relnamespace = 'pg_catalog'::regnamespace`;

interface CatalogObject {
  readonly oid: string;
  readonly type: string;
  readonly identity: string;
  readonly name: string | null;
  readonly definition: string;
  readonly domain: boolean;
  readonly unique: boolean;
}

interface WithSettings {
  readonly name: string;
  readonly settings: Settings;
}

/** Where the server's word for a kind is not the usual one. */
const KINDS: Readonly<Record<string, string>> = {
  'default acl': 'default privilege',
  'default value': 'default',
  'domain constraint': 'check constraint',
  'table constraint': 'constraint',
  'publication namespace': 'publication',
  rule: 'rewrite rule',
};

function objectExtra({ type, identity, definition, domain, unique }: CatalogObject): Extra {
  const kind = domain ? 'domain' : unique ? 'unique index' : (KINDS[type] ?? type);
  const rule = domain || unique || type === 'domain constraint';
  return {
    kind,
    what: `${kind} ${identity}`,
    definition,
    ...(rule && { rule }),
    ...(type === 'table' && { data: true }),
  };
}

/** The names of a move's state record and of its staging tables. */
const isOwnWork = ({ name }: CatalogObject): boolean =>
  isInternal(name ?? '') && /^_kn_(?:state|stage_)/.test(name ?? '');

async function readExtras(session: PostgresSession, names: Names): Promise<Extra[]> {
  const only = names.confined ? names.home : null;
  const relations = await userRelations(session, names);
  const moved = relations.filter((relation) => isTable(relation) && relation.unreadable === null);
  const oidsOf = (list: readonly { oid: string }[]): string[] => list.map(({ oid }) => oid);
  const enums = await session.objects<WithSettings & { oid: string; namespace: string }>(ENUMS, oidsOf(moved));
  const carriedEnums = new Set(oidsOf(enums));
  const carriedSchemas = new Set(['public', ...[...moved, ...enums].map(({ namespace }) => namespace)]);
  const objects = await session.objects<CatalogObject>(OBJECTS, oidsOf(relations), only);
  const schemas = await session.objects<WithSettings>(SCHEMAS, only);
  const remaining = only === null ? `(${EXTENSION_TABLES}) UNION ALL (${OF_THE_DATABASE})` : EXTENSION_TABLES;
  const others = await session.objects<Extra>(`SELECT *, ${HERE} AS definition FROM (${remaining}) other`, only);
  return [
    ...schemas.flatMap(({ name, settings }) =>
      carriedSchemas.has(name)
        ? settingExtras(settings, `schema "${name}"`)
        : { kind: 'schema', what: `schema "${name}"`, definition: JSON.stringify(settings) },
    ),
    ...enums.flatMap(({ name, settings }) => settingExtras(settings, `type ${name}`)),
    ...objects.filter((one) => !isOwnWork(one) && !(one.type === 'type' && carriedEnums.has(one.oid))).map(objectExtra),
    ...others.map((extra) => (extra.kind === 'large object' ? { ...extra, data: true } : extra)),
  ];
}

/** All that the database holds outside its collections. With a `schema` in the config, only what is in that schema. */
export async function databaseExtras(outer: PostgresSession, names: Names): Promise<Extra[]> {
  const { session, rollback } = await outer.begin('READ ONLY');
  try {
    // Compiling these queries would take far longer than running them.
    await session.query('SET LOCAL jit = off');
    return await readExtras(session, names);
  } finally {
    await rollback().catch(() => undefined);
  }
}
