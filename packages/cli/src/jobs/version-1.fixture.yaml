# Format version 1, with every key that release 0.1.0 knows. Every later release must read it alike. Never change it.
version: 1
keep-going: true
x-sync: &sync { cursor: at, lookback: 1h30m, delete-missing: true, verify: true, retries: 2, batch-size: 500 }
defaults: { target: shop.db, mode: upsert, key: "a,b" }
moves:
  - name: shaped
    source: postgres://app:${PASSWORD}@db/shop#orders
    <<: *sync
    where: city = '${CITY:-Oslo}'
    limit: 10
    select: [a, b, at]
    exclude: c
    rename: { a: x }
    cast: b=decimal(10,2)
    transform: tidy.ts
    schema: order.json
    layout: native
    on-error: skip
    max-errors: 5
    rejects: rejects.jsonl
    two-phase: true
    resume: true
    checkpoint-every: 5s
  - source: export.txt
    target: out/
    mode: null
    key: ~
    dry-run: true
    rollback: true
    restart: true
    format: json
    pretty: true
    input-format: csv
    delimiter: ";"
    encoding: utf-16le
    header: false
    skip-rows: 2
    null: [NA, "007"]
    date-format: DD/MM/YYYY
    decimal: ","
    infer: false
    root: $${data}
    flatten: true
    raw-cells: true
    max-record-bytes: 1MB
    max-depth: 8
    max-fields: 100
  - { source: in.csv, queue: "redis://queue:6379", partitions: 4, lease: 1m }
