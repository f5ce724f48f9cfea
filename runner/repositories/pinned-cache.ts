import { LRUCache } from "lru-cache";

const MAX_CHARACTERS = 16 * 1024 * 1024;

/** Answers about pinned revisions, which never change. Callers who ask at the same time share one call. */
export class PinnedCache<Value extends object> {
  readonly #index: { generation: number };
  readonly #answers: LRUCache<string, Value, () => Promise<Value>>;

  constructor(index: { generation: number }, sizeOf: (value: Value) => number) {
    this.#index = index;
    this.#answers = new LRUCache({
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (value: Value): number => 200 + sizeOf(value),
      fetchMethod: (_key, _stale, { context: ask }): Promise<Value> => ask(),
      ignoreFetchAbort: true,
    });
  }

  get(key: string, ask: () => Promise<Value>): Promise<Value> {
    return this.#answers.forceFetch(`${this.#index.generation} ${key}`, { context: ask });
  }
}
