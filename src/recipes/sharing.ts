/** What can be taken out of a recipe's picture. */
import { AppError } from "../formats/errors.ts";
import { safeFileName } from "../formats/file_names.ts";
import type { JsonObject } from "../formats/json.ts";
import { isVideo } from "../formats/media.ts";
import { extensionOf } from "../formats/paths.ts";
import { parseWorkflow } from "../formats/workflows/workflow.ts";
import { type PictureFile, type Pictures, withEmbeddedRecipe } from "./pictures.ts";
import type { Recipe } from "./recipe.ts";

function pictureOf({ title, imagePath }: Recipe): string {
  if (!imagePath) throw new AppError("not_found", `The picture of ${title} is gone.`);
  return imagePath;
}

export function sharedFileName(recipe: Recipe, extension = extensionOf(pictureOf(recipe))): string {
  return `recipe_${safeFileName(recipe.title || recipe.id, 120).replaceAll(" ", "_")}${extension}`;
}

export class Sharing {
  constructor(private readonly pictures: Pictures) {}

  /** Its picture with the recipe as it is now inside. A video has no room for one. */
  async file(recipe: Recipe): Promise<PictureFile> {
    const picture = await this.pictures.examine({ name: pictureOf(recipe) });
    const bytes = withEmbeddedRecipe(await Deno.readFile(picture.source.name), picture.texts, recipe.document);
    return bytes ? { bytes, extension: picture.extension } : await this.pictures.previewOf(picture, recipe.document);
  }

  /** The ComfyUI graph in its picture: the editor's form if that is there. */
  async workflow({ imagePath }: Recipe): Promise<JsonObject | undefined> {
    if (!imagePath || isVideo(imagePath)) return undefined;
    const { texts } = await this.pictures.examine({ name: imagePath });
    const text = texts.workflow ?? texts.prompt;
    return text ? parseWorkflow(text, imagePath) : undefined;
  }
}
