/** From a picture, wherever it is, to what its recipe would say. */
import { basename } from "node:path";
import { mergedResources, readCivitaiMeta } from "../formats/generation/civitai_meta.ts";
import { filledFrom, type Generation } from "../formats/generation/generation.ts";
import { stemOf } from "../formats/paths.ts";
import { type Draft, settingsOf, titleFrom } from "../formats/recipes/recipe_document.ts";
import { webUrl } from "../sources/addresses.ts";
import type { PostedImage } from "../sources/civitai_records.ts";
import { fetchMedia } from "../sources/media.ts";
import { RemoteError } from "../sources/remote_error.ts";
import { baseModelOf, type Ingredients, type LookUp, type ModelsUsed } from "./ingredients.ts";
import type { Picture } from "./pictures.ts";
import type { RecipeServices } from "./services.ts";

/** What is known of a picture besides its own metadata. */
export type Posting = Pick<PostedImage, "meta" | "modelVersionIds" | "baseModel" | "browsingLevel" | "nsfwLevel">;

export interface Found {
  picture: Picture;
  /** Its address or path. */
  source?: string;
  posting?: Posting;
}

export function hasMetadata({ picture, posting }: Found): boolean {
  return Boolean(picture.generation) || Object.keys(posting?.meta ?? {}).length > 0 ||
    Boolean(posting?.modelVersionIds?.length);
}

export class Drafts {
  constructor(private readonly services: RecipeServices, private readonly ingredients: Ingredients) {}

  async atPath(path: string): Promise<Found> {
    return { picture: await this.services.pictures.examine({ name: path }), source: path };
  }

  /** The address of a picture, or of an image's page on Civitai, which also brings what that site knows. */
  async atUrl(address: string, signal?: AbortSignal): Promise<Found> {
    const { online, pictures } = this.services;
    const source = webUrl(address).href;
    const posting = await this.posting(source, signal);
    const { bytes } = await fetchMedia(online.web, posting?.url ?? source, { signal });
    return { picture: await pictures.examine({ name: source, bytes }), source, posting };
  }

  /** Undefined for any address but that of an image's page on Civitai. */
  async posting(address: string, signal?: AbortSignal): Promise<PostedImage | undefined> {
    const { online } = this.services;
    const id = online.civitaiImageId(address);
    if (id === undefined) return undefined;
    const posted = await online.civitai.image(id, { signal });
    if (!posted?.url) throw new RemoteError("missing", `Civitai has no image ${id}, or does not show it.`);
    return posted;
  }

  /** Nothing is asked of the internet without `lookUp`. */
  async of({ picture, source, posting }: Found, lookUp?: LookUp): Promise<Draft> {
    const own = picture.generation, posted = posting?.meta && readCivitaiMeta(posting.meta);
    const generation: Generation | undefined = own && posted ? filledFrom(own, posted) : own ?? posted;
    const checkpoint = own?.checkpoint && posted?.checkpoint
      ? filledFrom(own.checkpoint, posted.checkpoint)
      : generation?.checkpoint;
    let used: ModelsUsed = { checkpoint, loras: [...own?.loras ?? [], ...posted?.loras ?? []] };
    used = await this.ingredients.completed(used, lookUp);
    // Only now can a model that one list names and the other numbers be seen to be the same.
    if (posted) used.loras = mergedResources(used.loras);
    if (lookUp && posting?.modelVersionIds) {
      used = await this.ingredients.completed(
        await this.ingredients.withVersions(used, posting.modelVersionIds, lookUp),
      );
    }
    return {
      ...used,
      title: generation?.title || titleFrom(generation?.prompt) || stemOf(basename(picture.source.name)),
      tags: generation?.tags ?? [],
      baseModel: own?.baseModel || baseModelOf(used) || (posting?.baseModel ?? posted?.baseModel ?? ""),
      settings: settingsOf(generation),
      source,
      matureLevel: posting?.browsingLevel ?? posting?.nsfwLevel,
    };
  }
}
