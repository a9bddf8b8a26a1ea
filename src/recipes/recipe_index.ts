import { chunks, listOf } from "../db/lists.ts";
import { Locks } from "../files/locks.ts";
import { isFolder } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { type JsonObject, parseExactJson } from "../formats/json.ts";
import { below, relativeInside } from "../formats/paths.ts";
import { RECIPE_SUFFIX } from "../formats/recipes/recipe_file.ts";
import type { Foundation } from "../foundation.ts";
import type { Job, JobControl } from "../jobs/job.ts";
import { Throttle } from "../jobs/throttle.ts";
import type { ObstacleReport } from "../library/scan/scanner.ts";
import { writeReadings } from "./index_rows.ts";
import { type Recipe, RECIPES } from "./recipe.ts";
import type { RecipeFolder } from "./recipe_folder.ts";

export const SCAN_JOB = "scan_recipes";

const BATCH = 100;
const ANNOUNCE_INTERVAL_MS = 400;
const RECIPE_FILE = /\.recipe\.json$/i;
const RECIPE_OR_PICTURE = /\.(recipe\.json|webp|jpe?g|png|gif|avif|bmp|jxl|mp4|webm)$/i;

/** Keeps the index in step with the recipe files, and looks up single recipes in it. */
export class RecipeIndex {
  readonly #locks = new Locks();
  readonly #announcements: Throttle;
  #scan?: Job<void>;

  constructor(private readonly base: Foundation, private readonly folder: RecipeFolder) {
    const announce = (): void => base.events.emit("recipesChanged", undefined);
    this.#announcements = base.cleanup.use(new Throttle(ANNOUNCE_INTERVAL_MS, announce));
  }

  /** In the order of the numbers. */
  async byNumbers(numbers: readonly number[]): Promise<Recipe[]> {
    const top = this.folder.path;
    if (!top) return [];
    const rows = await this.base.db.selectFrom("recipes").innerJoin(
      "recipe_details",
      "recipe_details.number",
      "recipes.number",
    )
      .select(["recipes.number", "id", "place", "folder", "image", "created", "fingerprint", "reading", "document"])
      .where("recipes.number", "in", listOf(numbers)).execute();
    const recipes = new Map(rows.map(({ number, place, image, reading, document: text, ...row }): [number, Recipe] => {
      const document = parseExactJson(text, place) as JsonObject;
      const { facts, picture } = JSON.parse(reading) as Pick<Recipe, "facts" | "picture">;
      return [number, {
        ...row,
        number,
        title: facts.title ?? "",
        path: below(top, place),
        imagePath: image === null ? undefined : below(top, image),
        picture,
        document,
        facts,
      }];
    }));
    return numbers.flatMap((number) => recipes.get(number) ?? []);
  }

  /** The oldest recipe with this value. */
  async find(
    column: "id" | "place" | "image" | "source_path" | "source_sha256" | "source_image_id",
    value: string | number,
  ): Promise<Recipe | undefined> {
    const row = await this.base.db.selectFrom("recipes").select("number").where(column, "=", value).orderBy("created")
      .limit(1).executeTakeFirst();
    return row && (await this.byNumbers([row.number]))[0];
  }

  async get(id: string): Promise<Recipe> {
    const recipe = await this.find("id", id);
    if (!recipe) throw new AppError("not_found", `There is no recipe ${id}.`);
    return recipe;
  }

  /** The recipe files that could not be read. */
  async obstacles(): Promise<ObstacleReport[]> {
    const rows = await this.base.db.selectFrom("recipe_obstacles").selectAll().orderBy("place").execute();
    return rows.map(({ place, message }) => ({ path: below(this.folder.path ?? "", place), message }));
  }

  /** Indexes these files as they are now. Paths that are not those of recipes are passed over. */
  async refresh(paths: readonly string[]): Promise<void> {
    const top = this.folder.required();
    const places = paths.filter((path) => path.toLowerCase().endsWith(RECIPE_SUFFIX))
      .flatMap((path) => relativeInside(top, path) ?? []);
    await this.#read(top, [...new Set(places)]);
  }

  get isScanning(): boolean {
    return this.#scan?.state.status === "running";
  }

  /** Starts a scan after the one that is running. With `full`, every file is read again. */
  scan({ full = false } = {}): Job<void> {
    const previous = this.#scan;
    return this.#scan = this.base.jobs.start({ type: SCAN_JOB, scope: RECIPES }, async (job) => {
      await previous?.finished.catch(() => undefined);
      await this.#compare(full, job);
    });
  }

  /** Resolves once the files have been looked at since the program started. */
  async ready(): Promise<void> {
    await (this.#scan ?? this.scan()).finished.catch(() => undefined);
  }

  /** Forgets the recipes of a folder that is no longer in use. */
  async clear(): Promise<void> {
    using _ = await this.#locks.acquire("index");
    await this.base.db.deleteFrom("recipes").execute();
    await this.base.db.deleteFrom("recipe_obstacles").execute();
    this.#announce();
  }

  async #compare(full: boolean, job: JobControl): Promise<void> {
    const { db, workers, checkpoints } = this.base;
    const top = this.folder.path;
    if (await this.folder.isOffline()) return;
    if (!top) return await this.clear();

    const stamps = new Map<string, string | undefined>();
    const unreadable: { place: string; message: string }[] = [];
    const request = { top, recursive: true, pattern: RECIPE_OR_PICTURE, stamped: RECIPE_FILE };
    for await (const files of await isFolder(top) ? workers.scan.stream("listFiles", request) : []) {
      job.signal.throwIfAborted();
      for (const { place, stamp, problem } of files) {
        if (problem) unreadable.push({ place, message: `${place}: ${problem}` });
        else stamps.set(place, stamp);
      }
    }
    const known = await db.selectFrom("recipes").select(["place", "stamp", "image"]).execute();
    const obstacles = await db.selectFrom("recipe_obstacles").select("place").execute();
    const unchanged = new Set(
      known.filter(({ place, stamp, image }) => !full && stamps.get(place) === stamp && stamps.has(image ?? ""))
        .map(({ place }) => place),
    );
    // What is gone comes first, so that a recipe that was moved by hand finds its id free.
    const gone = [...known, ...obstacles].map(({ place }) => place).filter((place) => !stamps.has(place));
    const places = [...gone, ...stamps.keys().filter((place) => RECIPE_FILE.test(place) && !unchanged.has(place))];
    job.progress({ total: places.length });
    for (const [index, batch] of chunks(places, BATCH).entries()) {
      job.signal.throwIfAborted();
      await this.#read(top, batch);
      job.progress({ done: index * BATCH + batch.length });
      await checkpoints.keepUp();
    }
    for (const row of unreadable) await db.replaceInto("recipe_obstacles").values(row).execute();
  }

  /** Reading and writing are one step, so that a scan cannot put back what an edit has just replaced. */
  async #read(top: string, places: string[]): Promise<void> {
    using _ = await this.#locks.acquire("index");
    if (top !== this.folder.path) return;
    await writeReadings(this.base.db, await this.base.workers.quick.run("readRecipes", { top, places }));
    this.#announce();
  }

  #announce(): void {
    if (!this.base.cleanup.disposed) this.#announcements.request();
  }
}
