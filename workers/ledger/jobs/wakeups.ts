/** Lets a long poll sleep until something happens. Nothing here needs to survive a restart. */
export class Wakeups {
  readonly #sleepers = new Map<string, Set<() => void>>();

  /** Resolves when `topic` is woken, or after `milliseconds`. */
  sleep(topic: string, milliseconds: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const sleepers = this.#sleepers.get(topic) ?? new Set();
    const wake = (): void => {
      clearTimeout(timer);
      sleepers.delete(wake);
      if (sleepers.size === 0) this.#sleepers.delete(topic);
      resolve();
    };
    const timer = setTimeout(wake, Math.max(1, milliseconds));
    this.#sleepers.set(topic, sleepers.add(wake));
    return promise;
  }

  wake(...topics: string[]): void {
    for (const wake of topics.flatMap((topic) => [...(this.#sleepers.get(topic) ?? [])])) wake();
  }
}
