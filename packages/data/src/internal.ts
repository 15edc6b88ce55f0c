// `@kn/data/internal`: what only kn's own packages need, such as a way behind `Database` and `Query`. It may change in any release.
export { parseAddress } from './backends/address.js';
export { refuseParameters, withAddress } from './backends/address-parts.js';
export { backendByName, backendOf } from './backends/resolve.js';
export {
  BETWEEN_CELLS,
  BETWEEN_ROWS,
  MARKED_ROWS,
  NULL_CELL,
  nullSecret,
  sliceMarkedRows,
} from './bytes/marked-rows.js';
export { clockTicks, daysAt, instantTicks, localTicks } from './bytes/moments.js';
export { floatOf, scanNumeral, unitsOf } from './bytes/numerals.js';
export { unescapeCell } from './contract/copy-text.js';
export { JSON_ROWS, jsonRowsBatch } from './contract/json-rows.js';
export { Connection } from './database/connection.js';
export { internalsOf } from './database/handle.js';
export { missingCollection, withKey } from './database/opening.js';
export { mapperFor } from './database/record-mapper.js';
export { fileIdentity, isAmong, type LocalFiles, localFilesOf, realPathOf } from './engine/local-files.js';
export { isRunning, machineId, pidNamespace, processStart } from './engine/processes.js';
export { writeDistinct } from './engine/write-distinct.js';
export { redact, redactAddress } from './errors/redact.js';
export { suggestFile } from './errors/suggest-file.js';
export { bindPath, bindQuery } from './query/bind.js';
export { refsOf } from './query/pushdown.js';
export { partsOf, type QueryParts } from './query/query.js';
export { documentId, keyOfId } from './record/ids.js';
export { pickPaths } from './record/path.js';
export { valueReader } from './schema/as-stored.js';
export { nullAsMissing } from './schema/null-as-missing.js';
export { columnOf, jsonSchemaOf } from './schema/standard-fields.js';
