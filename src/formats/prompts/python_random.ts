const SIZE = 624;
const SHIFT = 397;

/** The numbers of Python's `random.Random(seed)` (MT19937), so that a saved seed keeps the prompt that it gave. */
export class PythonRandom {
  readonly #state = new Uint32Array(SIZE);
  #position = SIZE;

  constructor(seed: bigint) {
    const key: number[] = [];
    for (let rest = seed < 0n ? -seed : seed; rest > 0n || key.length === 0; rest >>= 32n) {
      key.push(Number(rest & 0xffffffffn));
    }
    const state = this.#state;
    const spread = (i: number, factor: number): number => Math.imul(state[i - 1]! ^ (state[i - 1]! >>> 30), factor);
    state[0] = 19650218;
    for (let i = 1; i < SIZE; i++) state[i] = spread(i, 1812433253) + i;

    let i = 1;
    const mixIn = (factor: number, addend: number): void => {
      state[i] = (state[i]! ^ spread(i, factor)) + addend;
      if (++i === SIZE) [state[0], i] = [state[SIZE - 1]!, 1];
    };
    for (let step = 0; step < Math.max(SIZE, key.length); step++) {
      mixIn(1664525, key[step % key.length]! + step % key.length);
    }
    for (let step = 1; step < SIZE; step++) mixIn(1566083941, -i);
    state[0] = 0x80000000;
  }

  /** In [0, 1), as `random()`. */
  fraction(): number {
    return ((this.#word() >>> 5) * 2 ** 26 + (this.#word() >>> 6)) / 2 ** 53;
  }

  /** In [0, count), as `randrange(count)`, for a count from 1 to 2^32 - 1. */
  below(count: number): number {
    for (;;) {
      const drawn = this.#word() >>> Math.clz32(count);
      if (drawn < count) return drawn;
    }
  }

  #word(): number {
    const state = this.#state;
    if (this.#position === SIZE) {
      for (let i = this.#position = 0; i < SIZE; i++) {
        const joined = (state[i]! & 0x80000000) | (state[(i + 1) % SIZE]! & 0x7fffffff);
        state[i] = state[(i + SHIFT) % SIZE]! ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
      }
    }
    let word = state[this.#position++]!;
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 0;
  }
}
