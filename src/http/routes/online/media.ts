/** Pictures and videos that are not previews: saved examples, and those from elsewhere. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { tryStat } from "../../../files/read.ts";
import { AppError } from "../../../formats/errors.ts";
import { formatBytes } from "../../../formats/limits.ts";
import { mediaTypeOf } from "../../../formats/media.ts";
import { absolute, isInside, relativeInside } from "../../../formats/paths.ts";
import { asMedia, fetchMedia, type Media, MEDIA_BYTES } from "../../../sources/media.ts";
import { PATIENCE } from "../../../sources/pacing.ts";
import { type Api, API_PREFIX } from "../../api.ts";
import { required } from "../../params.ts";
import { ONE_DAY, sendFile } from "../../send_file.ts";
import { PreviewReply, replacePreview } from "../organize/edits.ts";
import { blankable, matureLevel } from "./params.ts";

const EXAMPLES_PATH = "/example_images_static/";

/** The address of a file below the root of the example images. */
export function exampleUrl(root: string, path: string): string {
  return EXAMPLES_PATH + relativeInside(root, path)!.split("/").map(encodeURIComponent).join("/");
}

export async function readMediaFile(path: string): Promise<Media> {
  const info = await tryStat(path);
  if (!info?.isFile) throw new AppError("invalid", `${path} is not a file.`);
  if (info.size > MEDIA_BYTES) throw new AppError("too_large", `${path} is larger than ${formatBytes(MEDIA_BYTES)}.`);
  return asMedia(await Deno.readFile(path), path);
}

export function mediaRoutes(api: Api, { online: { web, examples: { folders } }, library, organizer }: App): void {
  const exampleAt = (pathname: string): string => {
    let path = "";
    try {
      path = absolute(folders.root, decodeURIComponent(pathname.slice(EXAMPLES_PATH.length)));
    } catch {
      // Refused below, like any other address that names no picture.
    }
    if (path && !path.includes("\0") && isInside(folders.root, path) && mediaTypeOf(path)) return path;
    throw new AppError("not_found", `There is no example image at ${pathname}.`);
  };

  api.http.get(`${EXAMPLES_PATH}*`, async ({ req }) => {
    const { pathname, searchParams } = new URL(req.url), path = exampleAt(pathname);
    const file = searchParams.get("size") === "card" ? await library.thumbnails.fileFor(path) : path;
    return await sendFile(req.raw, file, mediaTypeOf(file)!, "private, no-cache");
  });

  api.get("/remote-media", {
    summary: "A picture or video from elsewhere, fetched by the server so that pages ask no other site",
    query: z.object({ url: required }),
    changesState: true,
  }, async ({ query }) => {
    const { bytes, extension } = await fetchMedia(web, query.url, { patience: PATIENCE.none });
    return new Response(bytes, {
      headers: { "Content-Type": mediaTypeOf(`media${extension}`)!, "Cache-Control": ONE_DAY },
    });
  });

  /** Takes the addresses that this server hands out too. */
  const mediaAt = (address: string): Promise<Media> => {
    const own = address.startsWith("/") ? URL.parse(address, "http://localhost") : null;
    if (own?.pathname.startsWith(EXAMPLES_PATH)) return readMediaFile(exampleAt(own.pathname));
    if (own?.pathname !== `${API_PREFIX}/previews`) return fetchMedia(web, own?.searchParams.get("url") ?? address);
    const path = own.searchParams.get("path") ?? "";
    library.roots.locate(path);
    return readMediaFile(path);
  };

  api.post("/{kind}/set-preview-from-url", {
    summary: "Give a model a new preview, from an address",
    body: z.object({ model_path: required, image_url: required, nsfw_level: blankable(matureLevel) }),
    reply: PreviewReply,
  }, async ({ kind, body }) => {
    const wanted = await library.models.at(body.model_path, kind), { bytes } = await mediaAt(body.image_url);
    return await replacePreview(organizer, wanted, { bytes, matureLevel: body.nsfw_level });
  });
}
