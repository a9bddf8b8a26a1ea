import * as z from "zod";
import type { App } from "../../app.ts";
import { AppError } from "../../formats/errors.ts";
import { mediaTypeOf } from "../../formats/media.ts";
import { absolute, isInside } from "../../formats/paths.ts";
import type { Api } from "../api.ts";
import { required } from "../params.ts";
import { ONE_DAY, sendFile } from "../send_file.ts";

const FOR_GOOD = "private, max-age=31536000, immutable";

export function previewRoutes(api: Api, { library, settings }: App): void {
  const isServed = (path: string): boolean =>
    library.roots.holding(path).length > 0 ||
    [settings.values.recipes_path, settings.values.example_images_path].some((folder) =>
      folder && isInside(folder, path)
    );

  api.get("/previews", {
    summary: "A picture or video of the library, with Range and ETag",
    query: z.object({
      path: required.refine((path) => !path.includes("\0"), "is not a path"),
      size: z.enum(["full", "card"]).default("full"),
      v: z.string().optional().describe(
        "Any text that changes with the file, so that the reply can be cached for good",
      ),
    }),
  }, async ({ c, query }) => {
    const path = absolute(query.path);
    if (!isServed(path)) throw new AppError("forbidden", `${query.path} is outside the library's folders.`);
    if (!mediaTypeOf(path)) throw new AppError("forbidden", "Only pictures and videos are served.");
    const file = query.size === "card" ? await library.thumbnails.fileFor(path) : path;
    return await sendFile(c.req.raw, file, mediaTypeOf(file)!, query.v ? FOR_GOOD : ONE_DAY);
  });
}
