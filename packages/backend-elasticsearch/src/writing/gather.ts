/** The most items in one request. */
const MOST = 1000;

/** Lets calls that are made at the same time share one call of `many`, which gives a result for each item. */
export function gathered<Item, Result>(many: (items: Item[]) => Promise<Result[]>): (item: Item) => Promise<Result> {
  let open: { items: Item[]; results: Promise<Result[]> } | undefined;
  return async (item) => {
    if (!open || open.items.length >= MOST) {
      const items: Item[] = [];
      const results = new Promise((resolve) => setImmediate(resolve)).then(() => {
        if (open?.items === items) open = undefined;
        return many(items);
      });
      open = { items, results };
    }
    const at = open.items.push(item) - 1;
    return (await open.results)[at] as Result;
  };
}
