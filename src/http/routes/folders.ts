/** The folders of the library in use, one by one. */
import * as z from "zod";
import type { App } from "../../app.ts";
import { assignFolder } from "../../config/assign_folder.ts";
import { resolveStored } from "../../config/stored_paths.ts";
import { FOLDER_KEYS, folderKeyNamed } from "../../formats/kinds.ts";
import { type Api, success } from "../api.ts";
import { required } from "../params.ts";

const Folders = success({
  folders: z.array(z.object({ path: z.string(), kind: z.string(), key: z.string(), online: z.boolean() })),
});
export type Folders = z.output<typeof Folders>;

const folderKey = z.enum(FOLDER_KEYS.map(({ key }) => key)).transform(folderKeyNamed).optional();

export function folderRoutes(api: Api, { library: { roots }, settings, data }: App): void {
  const current = (): Folders => ({
    success: true,
    folders: roots.all().map(({ path, kind, folderKey, online }) => ({
      path,
      kind: kind.id,
      key: folderKey.key,
      online,
    })),
  });

  api.get("/folders", { summary: "The model folders of the library in use", reply: Folders }, current);

  api.post("/folders/assign", {
    summary: "Take a folder out from under one folder key, put it under another, or both. No file is touched",
    body: z.object({ path: required, from: folderKey, to: folderKey })
      .refine(({ from, to }) => from || to, "needs from, to or both"),
    reply: Folders,
  }, async ({ body: { path, from, to } }) => {
    await settings.edit((document) => assignFolder(document, resolveStored(data, path), { from, to }));
    return current();
  });
}
