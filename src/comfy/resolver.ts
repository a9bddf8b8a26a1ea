import { isAbsolute } from "node:path";
import type { Settings } from "../config/settings.ts";
import { AppError } from "../formats/errors.ts";
import type { Kind } from "../formats/kinds.ts";
import { LIMITS } from "../formats/limits.ts";
import { below, extensionOf, splitFolder, stemOf } from "../formats/paths.ts";
import { fold } from "../formats/text.ts";
import type { Library } from "../library/library.ts";
import type { Model } from "../library/model.ts";
import { workflowName } from "../library/query/pools.ts";
import { within } from "./within.ts";

const SHOWN_CANDIDATES = 5;
const SCAN_PATIENCE_MS = 15_000;

/** A name means one model, or the reason why it does not. */
export type Resolution = { model: Model } | { model?: undefined; fault: "missing" | "ambiguous"; reason: string };

/** Keeps those that pass each test in turn, skipping a test that none passes. */
function narrowed(models: Model[], tests: ((model: Model) => boolean)[]): Model[] {
  return tests.reduce((left, test) => left.some(test) ? left.filter(test) : left, models);
}

/** Finds the model that a workflow means, whichever system it was saved on and wherever the file has moved since. */
export class Resolver {
  constructor(private readonly library: Library, private readonly settings: Settings) {}

  async resolve(kind: Kind, names: string[], subType?: string): Promise<Resolution[]> {
    const attempt = (): Promise<Model[][]> => Promise.all(names.map((name) => this.#candidates(kind, name, subType)));
    let found = await attempt();
    const scan = this.library.scanner.running(kind);
    if (scan && found.some(({ length }) => length === 0)) {
      await within(SCAN_PATIENCE_MS, scan.finished);
      found = await attempt();
    }
    return await Promise.all(found.map((candidates, i) => this.#verdict(kind, names[i]!, candidates)));
  }

  /** The one model that a name means, if there is one, without explaining a failure. */
  async find(kind: Kind, name: string): Promise<Model | undefined> {
    const candidates = await this.#candidates(kind, name);
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  /** The name to write in `<lora:…>`: as short as the setting wants, but never one that could mean another model. */
  async syntaxName(model: Model): Promise<string> {
    const mayBeBare = this.settings.values.lora_syntax_format === "legacy" &&
      (await this.library.models.named(model.kind, model.file)).length === 1;
    return mayBeBare ? model.stem : workflowName(model);
  }

  async #candidates(kind: Kind, name: string, subType?: string): Promise<Model[]> {
    const written = name.trim().replaceAll("\\", "/");
    const { folder, file } = splitFolder(written);
    const best = narrowed(await this.library.models.named(kind, written), [
      (model) => isAbsolute(written) && model.path === written,
      (model) => model.subType === subType,
      (model) => fold(model.folder) === fold(folder),
      (model) => folder !== "" && fold(`/${model.folder}`).endsWith(fold(`/${folder}`)),
      (model) => model.folder !== "" && fold(`/${folder}`).endsWith(fold(`/${model.folder}`)),
      (model) => fold(model.file) === fold(file),
      (model) => model.file === file || model.stem === file,
      (model) => model.folder === folder,
      (model) => !model.excluded,
    ]);
    const areCopies = best.every(({ sha256 }) => sha256 && sha256 === best[0]!.sha256);
    return areCopies ? narrowed(best, [(model) => model.root.online]).slice(0, 1) : best;
  }

  async #verdict(kind: Kind, name: string, candidates: Model[]): Promise<Resolution> {
    const [model] = candidates;
    if (!model) {
      const similar = await this.#similar(kind, name);
      const hint = similar.length > 0 ? ` Similar names: ${similar.join(", ")}.` : "";
      return { fault: "missing", reason: `There is no ${kind.singular} called "${name}".${hint}` };
    }
    if (candidates.length > 1) {
      const paths = candidates.slice(0, SHOWN_CANDIDATES).map(({ path }) => path).join(" or ");
      const more = candidates.length > SHOWN_CANDIDATES ? `, or ${candidates.length - SHOWN_CANDIDATES} more` : "";
      return {
        fault: "ambiguous",
        reason: `"${name}" could be ${paths}${more}. Name it with its folder, or rename one.`,
      };
    }
    return { model };
  }

  async #similar(kind: Kind, name: string): Promise<string[]> {
    const { file } = splitFolder(name.replaceAll("\\", "/"));
    const stem = kind.extensions.includes(extensionOf(file)) ? stemOf(file) : file;
    const words = stem.slice(0, LIMITS.searchLength).split(/[^\p{L}\p{N}]+/u).filter(Boolean);
    // The whole name, then without its last word, which is often a version, then its longest word.
    const longest = words.toSorted((a, b) => b.length - a.length).slice(0, 1);
    for (const text of new Set([words, words.slice(0, -1), longest].map((part) => part.join(" ")).filter(Boolean))) {
      const models = await this.library.listing.page(
        { kind, withMature: true, search: { text, fields: ["file"], fuzzy: true } },
        {},
        { offset: 0, limit: SHOWN_CANDIDATES },
      ).then((page) => page.models, (error: unknown) => error instanceof AppError ? [] : Promise.reject(error));
      if (models.length > 0) return models.map(({ folder, file }) => below(folder, file));
    }
    return [];
  }
}
