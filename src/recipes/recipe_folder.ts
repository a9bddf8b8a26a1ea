import { dirname } from "node:path";
import { isFolder } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { checkFileName } from "../formats/file_names.ts";
import { LORAS } from "../formats/kinds.ts";
import { absolute, below, relativeInside } from "../formats/paths.ts";
import type { Foundation } from "../foundation.ts";
import type { Roots } from "../library/roots.ts";

/** Where the recipes of the library in use are kept. */
export class RecipeFolder {
  /** Undefined while the library has no LoRA folder. */
  path: string | undefined;

  constructor(private readonly settings: Foundation["settings"], private readonly roots: Roots) {}

  /** Returns whether it is another folder than before. */
  async follow(): Promise<boolean> {
    const candidates = this.roots.of(LORAS).map(({ path }) => below(path, "recipes"));
    const exists = await Promise.all(candidates.map(isFolder));
    const before = this.path;
    // Adding a LoRA folder whose name sorts first must not make the recipes vanish.
    this.path = this.settings.values.recipes_path || (candidates.find((_, index) => exists[index]) ?? candidates[0]);
    return this.path !== before;
  }

  required(): string {
    if (this.path) return this.path;
    throw new AppError("conflict", "Recipes have no folder yet. Add a LoRA folder, or set recipes_path.");
  }

  /** Whether its drive is absent, as opposed to the folder not having been made yet. */
  async isOffline(): Promise<boolean> {
    if (!this.path || await isFolder(this.path)) return false;
    return this.roots.holding(this.path).some(({ root }) => !root.online) || !await isFolder(dirname(this.path));
  }

  /** Checks a folder that a user named, in full or from the top, and gives it from the top. */
  locate(folder: string): string {
    const top = this.required();
    const inside = folder.includes("\0") ? undefined : relativeInside(top, absolute(top, folder.replaceAll("\\", "/")));
    if (inside === undefined) throw new AppError("invalid", `${folder} is outside the folder of recipes, ${top}.`);
    for (const name of inside ? inside.split("/") : []) checkFileName(name);
    return inside;
  }
}
