export type { ColumnCodec, Relation, SqlDialect, Target, WriteRules } from './dialect.js';
export { nameList, quoteName, quoteText, raw, type Sql, type Statement, sql } from './fragment.js';
export { documentPath, type JsonSpelling } from './query/document-path.js';
export { allOf, anyOf, atLeast, exactly, nothing, relate } from './query/logic.js';
export { type StrictSpelling, strictColumn } from './query/strict-column.js';
export {
  atomically,
  type FlawedRow,
  type RawRow,
  type SqlResult,
  type SqlSession,
  type SqlTransaction,
} from './session.js';
export { adaptTables, type TableRules } from './table/adapt.js';
export { ChangeStage, droppedColumns, renameColumns, warnOfTriggers } from './table/alter.js';
export { circularKeys, columnDefinitions, createIndex, foreignKeyClause, freeName } from './table/ddl.js';
export { columnsOf, isDataknobs, recognize } from './table/documents.js';
export { encodeRows, isolate, isRowFault, resultOf } from './table/isolate.js';
export { Names, type Place, qualify } from './table/names.js';
export { type Referrer, type RemovalRules, removeRows } from './table/removal.js';
export { rowReader, rowWriter } from './table/row-codec.js';
export { rowSource } from './table/row-source.js';
export { SqlCollection } from './table/sql-collection.js';
export { isInternal, type LoadContext, stagingName, stagingPrefix, unsuitableKey } from './table/staging.js';
export { readState, STATE_TABLE, writeState } from './table/state-table.js';
export { conflictClause, insertInto } from './table/statements.js';
export { TableWriter } from './table/table-writer.js';
export { insertStatement } from './table/write-rules.js';
