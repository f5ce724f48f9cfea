/** A call to the ledger can return 32 MiB. This leaves room for one more item, however large the limits let it be. */
const FULL_BATCH = 2 * 1024 * 1024;

/** Takes items until there are `most`, or no more, or as much as is safe to send in one message. */
export function takeBatch<Item>(most: number, takeNext: () => Item | undefined): Item[] {
  const items: Item[] = [];
  for (let size = 0; items.length < most && size < FULL_BATCH; ) {
    const item = takeNext();
    if (item === undefined) break;
    items.push(item);
    size += JSON.stringify(item).length;
  }
  return items;
}
