// `@kn/data/driver`: the contract that a backend implements, and the pieces that backends share.

export { collectionNamed } from './backends/collection-option.js';
export type { Alteration, ColumnChange, RowChange, TableChange } from './contract/alteration.js';
export type { Backend, BackendConfig, BackendModule, ConnectOptions, Environment } from './contract/backend.js';
export {
  type Batch,
  batchOfObjects,
  type EncodedBatch,
  objectOfRow,
  perFields,
  pickRows,
  type Row,
  rowOfObject,
} from './contract/batch.js';
export type { Change, CollectionDriver, Plan, ScanOptions } from './contract/collection.js';
export { COPY_TEXT, countLines, formatLine, parseLines, sliceLines } from './contract/copy-text.js';
export type { CollectionEntry, StoreDriver, Transaction } from './contract/driver.js';
export type { Load, LoadRequest, LoadRun, Loss, Notes, Sink, StateChange } from './contract/load.js';
export type { Partition, Partitioning, PartitionReader, Split } from './contract/partition.js';
export type { Removal, Removed, RowEditor } from './contract/row-editor.js';
export { duplicateKey } from './contract/row-errors.js';
export type { Filter, Grouping, Measure, Ref, Selection, SortKey, Test, TestOperator } from './contract/selection.js';
export type { JoinedLoad, Share, Sharing } from './contract/sharing.js';
export {
  ALL_WRITTEN,
  type Key,
  type Lifetime,
  type Rejection,
  type WriteMode,
  type WriteResult,
} from './contract/write.js';
export { keptAside, writesBlocked, writtenMeanwhile } from './contract/write-block.js';
export { NO_NOTES } from './database/opening.js';
export { directLoad } from './engine/direct-load.js';
export { joinByResuming } from './engine/join-load.js';
export { keyPartitioning, partitionChanged } from './engine/key-partitions.js';
export { newRunId, rowNames, stagingToken } from './engine/run-names.js';
export { countRows, DEFAULT_SCAN, select } from './engine/select.js';
export { settle } from './engine/settle.js';
export { Sorter, type SorterOptions } from './engine/sorter.js';
export { type Block, SpillFile } from './engine/spill-file.js';
export { locateError, messageOf } from './errors/errors.js';
export { checkOptions, type OptionRule, type OptionRules } from './errors/options.js';
export { redact } from './errors/redact.js';
export { suggest } from './errors/suggest.js';
export { readAhead } from './flow/read-ahead.js';
export { type Awaitable, after, each, flow, run, type Steps, type Stream, wait } from './flow/steps.js';
export { dataknobsRow, dataknobsSchema, isDataknobsEntry } from './layout/dataknobs.js';
export {
  DOCUMENT_FIELDS,
  DOCUMENT_FORMAT,
  type DocumentParts,
  type DocumentRow,
  decodeDocument,
  decodeDocumentParts,
  documentSchema,
  encodeDocument,
  encodeDocumentParts,
  isDocument,
  newVersion,
} from './layout/document.js';
export { type ExactRows, exactRows } from './layout/exact-rows.js';
export { checkFormat } from './layout/format-version.js';
export { manifestOf, plainRowWriter, reviveCell, schemaOfManifest } from './layout/plain-rows.js';
export { compileFilter, readingsOf, refReader } from './query/evaluate.js';
export { compileLike, compileRegex, type LikeToken, parseLike } from './query/patterns.js';
export { conjunctsOf, type FilterLanguage, type Pushed, splitFilter } from './query/pushdown.js';
export { idOfKey, keyReader } from './record/ids.js';
export { segmentsOf, setAt } from './record/path.js';
export { castValue, tryCast } from './schema/cast.js';
export {
  type CollectionSchema,
  type ForeignKey,
  fieldNamed,
  type Index,
  keyFields,
  portableSchema,
  positionsOf,
  type ReferentialAction,
} from './schema/collection-schema.js';
export { type Extra, extrasOf } from './schema/extras.js';
export { describeType, FIELD_TYPES, type FieldDefault, type NativeType } from './schema/field.js';
export { fitValue, misfit, tryFit } from './schema/fit.js';
export { invalidRecord, issueOf, validateWith } from './schema/standard-schema.js';
export { FieldSurvey, MAX_FIELDS, RecordSurvey } from './schema/survey.js';
export { type Cell, JsonText, valueOfCell, weigh } from './values/cell.js';
export { compareText, compareValues, equalityKey } from './values/compare.js';
export { cloneValue, copyValue } from './values/copy.js';
export { parseJson } from './values/json-parse.js';
export { exactFloat, exactInteger, narrowInteger, parseInteger, shortestFloat32, toDecimal } from './values/numbers.js';
export { instant, nanosecondsOf } from './values/precise-date.js';
export {
  epochDay,
  fractionDigitsOf,
  isEndless,
  parseDate,
  parseInstant,
  parseLocalDatetime,
  parseTime,
} from './values/temporal.js';
export { fromBase64, showValue, stringifyJson, toBase64, toText } from './values/text.js';
export { applyTags, pointerOf, toTaggedJson } from './values/type-tags.js';
export {
  isIndex,
  isNumeric,
  isValueObject,
  type Kind,
  kindOf,
  MAX_DEPTH,
  type Numeric,
  setOwn,
  valueAt,
} from './values/value.js';
