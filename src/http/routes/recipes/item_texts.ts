import { LRUCache } from "lru-cache";
import type { App } from "../../../app.ts";
import { recipeItems } from "./wire.ts";

const KEPT_CHARACTERS = 6_000_000;

/** Matching a recipe's models costs several times what listing a model does, so its JSON is kept until a write. */
export class ItemTexts {
  readonly #texts = new LRUCache<number, string>({ maxSize: KEPT_CHARACTERS, sizeCalculation: (text) => text.length });
  #changes = -1;

  constructor(private readonly app: App) {}

  async of(numbers: number[]): Promise<string[]> {
    const changes = await this.app.memo.changes();
    if (changes !== this.#changes) this.#texts.clear();
    this.#changes = changes;

    const texts = new Map(numbers.map((number) => [number, this.#texts.get(number)]));
    const wanted = numbers.filter((number) => !texts.get(number));
    const recipes = wanted.length > 0 ? await this.app.recipes.index.byNumbers(wanted) : [];
    for (const [index, item] of (await recipeItems(this.app, recipes)).entries()) {
      const { number } = recipes[index]!, text = JSON.stringify(item);
      texts.set(number, text);
      if (changes === this.#changes) this.#texts.set(number, text);
    }
    return numbers.flatMap((number) => texts.get(number) ?? []);
  }
}
