# yaml-language-server: $schema=../../packages/cli/job.schema.json
version: 1

defaults:
  target: shop.db
  verify: true

moves:
  # Each run takes only the orders that are new since the last.
  - name: orders
    source: orders.csv
    key: id
    cursor: ordered_at

  - name: large-orders
    source: shop.db#orders
    target: ${EXPORT_FOLDER:-.}/large-orders.csv
    mode: replace
    where: amount > 100 and status in ('paid', 'sent')
    select: [id, customer, amount]
    rename: { amount: total }
