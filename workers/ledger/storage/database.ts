import { z } from "zod";

type Parameter = string | number | null;

/** A column that holds JSON. */
export function jsonColumn<Value>(schema: z.ZodType<Value>): z.ZodType<Value> {
  return z.string().transform((json) => schema.parse(JSON.parse(json)));
}

/** The Durable Object's SQLite, with every row checked against a schema. */
export class Database {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  get bytes(): number {
    return this.#storage.sql.databaseSize;
  }

  run(query: string, ...parameters: Parameter[]): void {
    this.#storage.sql.exec(query, ...parameters);
  }

  rows<Row>(schema: z.ZodType<Row>, query: string, ...parameters: Parameter[]): Row[] {
    return Array.from(this.#storage.sql.exec(query, ...parameters), (row) => schema.parse(row));
  }

  /** The first column of each row. */
  values<Value>(schema: z.ZodType<Value>, query: string, ...parameters: Parameter[]): Value[] {
    return Array.from(this.#storage.sql.exec(query, ...parameters).raw(), ([value]) => schema.parse(value));
  }

  value<Value>(schema: z.ZodType<Value>, query: string, ...parameters: Parameter[]): Value | undefined {
    return this.values(schema, query, ...parameters)[0];
  }

  exists(query: string, ...parameters: Parameter[]): boolean {
    return this.#storage.sql.exec(query, ...parameters).toArray().length > 0;
  }

  transaction<Result>(work: () => Result): Result {
    return this.#storage.transactionSync(work);
  }
}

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
