import type { Difference, DiffReport, MoveReport } from '@kn/migration';
import { notCarriedLines } from './not-carried.js';
import { renderTable } from './table.js';
import { counted, duration, grouped, printable } from './text.js';

const SHOWN_ERRORS = 5;

/** `show` spells a value. It comes from the libraries, which this file must not load. */
export function differenceLine(difference: Difference, show: (value: never) => string): string {
  const subject = `${difference.kind.padEnd(7)}  ${difference.collection}`;
  if (difference.kind !== 'changed')
    return `${printable(`${subject}  ${difference.id ?? show(difference.record as never)}`)}\n`;
  const changes = difference.fields.map(({ field, a, b }) => `${field}: ${show(a as never)} → ${show(b as never)}`);
  return `${printable(`${subject}  ${difference.id}  ${changes.join(', ')}`)}\n`;
}

export function diffSummary({ equal, same, missing, extra, changed, collections }: DiffReport): string {
  if (equal) return `No differences in ${counted(same, 'record')}.\n`;
  const lone = collections.flatMap(({ name, onlyIn }) =>
    onlyIn ? `"${printable(name)}" is only in the ${onlyIn === 'a' ? 'first' : 'second'}.\n` : [],
  );
  return `${lone.join('')}${grouped(missing)} missing, ${grouped(extra)} extra, ${grouped(changed)} changed, ${grouped(same)} the same.\n`;
}

function verificationLines(verification: DiffReport, notCarried: number): string {
  const which = (difference: Difference): string =>
    difference.kind === 'changed' ? ` (${difference.fields.map(({ field }) => field).join(', ')})` : '';
  const shown = verification.differences
    .slice(0, SHOWN_ERRORS)
    .map((one) => `  ${printable(`${one.kind}: ${one.collection} ${one.id ?? 'a record'}${which(one)}`)}\n`);
  const verdict = `${verification.equal ? 'Verified' : 'Verification failed'}: ${diffSummary(verification).replace(/^No/, 'no')}`;
  const others = `${counted(notCarried, 'other thing')} ${notCarried === 1 ? 'was' : 'were'} not carried`;
  return `${verdict}${shown.join('')}That covers rows only; ${others}.\n`;
}

export function moveSummary(report: MoveReport, rejectsFile: string | undefined): string {
  const { read, written, skipped, rejected, collections, errors, resumed, verification } = report;
  const numbers = ['read', 'written', 'skipped', 'rejected'] as const;
  const columns = [{ title: 'collection' }, ...numbers.map((title) => ({ title, alignRight: true }))];
  const table =
    collections.length > 1
      ? renderTable(
          columns,
          collections.map((one) => [one.target, ...numbers.map((key) => grouped(one[key]))]),
        )
      : '';
  const deleted = collections.reduce((sum, one) => sum + (one.deleted ?? 0), 0);
  const others = Object.entries({ skipped, rejected, deleted }).flatMap(([word, count]) =>
    count > 0 ? `, ${grouped(count)} ${word === 'deleted' && report.dryRun ? 'would be deleted' : word}` : [],
  );
  const into =
    collections.length === 1
      ? `"${printable(collections[0]?.target ?? '')}"`
      : counted(collections.length, 'collection');
  const amount = written === read ? counted(read, 'row') : `${grouped(written)} of ${counted(read, 'row')}`;
  const lines = [
    `${report.dryRun ? 'Dry run: would move' : 'Moved'} ${amount} into ${into}${others.join('')} (${duration(report.durationMs)}).\n`,
    resumed > 0 ? `${counted(resumed, 'row')} had been dealt with by the earlier run.\n` : '',
    ...errors.slice(0, SHOWN_ERRORS).map(({ reason }) => `  ${printable(reason)}\n`),
    rejected > 0 && rejectsFile !== undefined ? `Every rejected record is in ${printable(rejectsFile)}.\n` : '',
    rejected > SHOWN_ERRORS && rejectsFile === undefined
      ? 'To keep every rejected record with its reason, use --rejects FILE.\n'
      : '',
    notCarriedLines(report.notCarried),
    verification ? verificationLines(verification, report.notCarried.length) : '',
  ];
  return table + lines.join('');
}
