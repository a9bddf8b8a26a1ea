/** Lets one piece of work at a time hold a key. Several keys are taken together, so two holders cannot deadlock. */
export class Locks {
  readonly #last = new Map<string, Promise<void>>();

  async acquire(...keys: string[]): Promise<Disposable> {
    const earlier = keys.map((key) => this.#last.get(key));
    const { promise, resolve } = Promise.withResolvers<void>();
    for (const key of keys) this.#last.set(key, promise);
    await Promise.all(earlier);
    return {
      [Symbol.dispose]: () => {
        for (const key of keys) if (this.#last.get(key) === promise) this.#last.delete(key);
        resolve();
      },
    };
  }

  /** The keys that are held or waited for. */
  keys(): Iterable<string> {
    return this.#last.keys();
  }
}
