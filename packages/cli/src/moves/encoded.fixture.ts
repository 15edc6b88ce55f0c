import fc from 'fast-check';

const WORDS = [
  '',
  'NA',
  'No',
  'null',
  'True',
  'nan',
  '1,5',
  '12',
  '=1',
  "'-1",
  'sep=;',
  'May 2, 2024',
  'Mayor',
  '\\N',
  '\\.',
  'a\u00a0',
  '[1]',
];
export const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'aN\\\t\n\r,|"é😀\x01\b ') }),
  fc.constantFrom(...WORDS),
);

/** For each type of PostgreSQL: usual values, and rare ones that a fast path must hand over. */
export const COLUMNS = {
  bigint: [fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String), ['0']],
  text: [text, ['x'.repeat(70_000)]],
  // Nothing proves this column to be text, so a cell with a comma needs its guard.
  varchar: [fc.constantFrom('15', '12'), ['1,5']],
  float8: [fc.oneof(fc.double().map(String), fc.constantFrom('-0', '100', '0.00001', '0.0001', '2.5', '1e15')), []],
  numeric: [fc.constantFrom('0', '0.00', '-0.50', '19.90', '1e30'), ['NaN', 'Infinity']],
  boolean: [fc.constantFrom('t', 'f'), []],
  timestamp: [
    fc.constantFrom('2024-02-29 03:04:05', '2024-01-02 03:04:05.000120'),
    ['infinity', '0044-03-15 BC', '12345-01-01', '0999-01-01'],
  ],
  timestamptz: [
    fc.constantFrom('2024-02-29 03:04:05Z', '2024-01-02 03:04:05.000120Z', '1850-01-01Z'),
    ['-infinity', '2044-03-15 BC'],
  ],
  date: [fc.constantFrom('2024-02-29', '1000-01-01'), ['infinity', '2044-03-15 BC']],
  time: [fc.constantFrom('03:04', '23:59:59.999999'), ['24:00:00']],
  uuid: [fc.uuid(), []],
  bytea: [fc.uint8Array().map((bytes) => `\\x${Buffer.from(bytes).toString('hex')}`), []],
  json: [fc.json({ maxDepth: 2 }), ['{"a":\n\t1}\n', ' 1']],
};

export const row = fc.tuple(
  ...Object.values(COLUMNS).map(([usual, rare]) =>
    fc.oneof(
      { arbitrary: usual, weight: 400 },
      { arbitrary: fc.constant(null), weight: 60 },
      { arbitrary: fc.constantFrom(null, ...rare), weight: 1 },
    ),
  ),
);

export const literal = (cell) => (cell === null ? 'NULL' : `'${cell.replaceAll("'", "''")}'`);

/** A filter needs the values, and so forces the decoded path. */
export const WAYS = [['encoded'], ['decoded', 'id is not null or id is null']];

export const outcome = ({ read, written, skipped, errors }) => ({
  counts: [read, written, skipped],
  errors: errors.map(({ id, field, line, code }) => [id, field, line, code].join()).sort(),
});
