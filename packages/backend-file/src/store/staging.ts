import { stat } from 'node:fs/promises';
import { type ByteSink, type ByteSource, kindOfFile, sheetsOf } from '@kn/formats';
import type { Replacement } from '../disk/replacement.js';
import { pathSource } from '../disk/sources.js';
import type { Shelf } from './shelf.js';

/** Whether a sheet's file has others. A folder takes a workbook for one collection, whatever else it holds. */
async function joinsWorkbook(shelf: Shelf, { name, latest, changed }: Replacement): Promise<boolean> {
  if (latest === undefined) return false;
  if (shelf.catalog.sheets) return changed || (await shelf.catalog.names()).length > 0;
  if (kindOfFile(name, shelf.config)?.format !== 'xlsx' || (await stat(latest)).size === 0) return false;
  return (await sheetsOf(pathSource(name, latest))).length > 1;
}

/** Starts a file's new contents. A sheet joins the workbook as it stands, with the sheets written just before it. */
export async function stage(shelf: Shelf, file: Replacement): Promise<{ sink: ByteSink; workbook?: ByteSource }> {
  const { latest, name } = file;
  const joins = await joinsWorkbook(shelf, file);
  const workbook = joins ? pathSource(name, latest) : undefined;
  shelf.written.add(name);
  return { sink: await file.write(), workbook };
}
