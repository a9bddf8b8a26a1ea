/** Runs an action at once, then at most once in each interval, and always once more after the last request. */
export class Throttle implements Disposable {
  #timer?: ReturnType<typeof setTimeout>;
  #wanted = false;

  constructor(private readonly intervalMs: number, private readonly action: () => void) {}

  request(): void {
    this.#wanted = this.#timer !== undefined;
    if (this.#wanted) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#wanted) this.request();
    }, this.intervalMs);
    this.action();
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
