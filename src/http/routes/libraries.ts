/** Named libraries, and the choosing of folders for them. */
import * as z from "zod";
import type { App } from "../../app.ts";
import { browseFolders } from "../../config/browse.ts";
import { discoverFolders } from "../../config/discover.ts";
import { activateLibrary, removeLibrary, renameLibrary, saveLibrary } from "../../config/libraries.ts";
import { FolderPaths, LibrarySettings } from "../../config/settings_schema.ts";
import { resolveStored } from "../../config/stored_paths.ts";
import type { JsonObject } from "../../formats/json.ts";
import { type Api, success } from "../api.ts";

const name = z.string().trim().min(1).max(100);
const path = z.string().trim().min(1).refine((text) => !text.includes("\0"), "is not a path");

export const Libraries = success({ libraries: z.record(z.string(), LibrarySettings), active_library: z.string() });

export function libraryRoutes(api: Api, { settings, library, host, data }: App): void {
  const current = (): z.input<typeof Libraries> => ({
    success: true,
    libraries: Object.fromEntries(settings.view.libraries),
    active_library: settings.view.activeLibrary,
  });
  const edit = (change: (document: JsonObject) => JsonObject): Promise<z.input<typeof Libraries>> =>
    settings.edit(change).then(current);
  const reply = Libraries;

  api.get("/settings/libraries", { summary: "The named libraries", reply }, current);

  api.post("/settings/libraries/activate", {
    summary: "Switch to a library",
    body: z.object({ library: name }),
    reply,
  }, ({ body }) => edit((document) => activateLibrary(document, body.library)));

  api.post("/settings/libraries/save", {
    summary: "Create a library, or replace its folders",
    body: z.object({ library: name, folder_paths: FolderPaths.optional() }),
    reply,
  }, ({ body: { library, ...keys } }) => edit((document) => saveLibrary(document, library, keys)));

  api.post("/settings/libraries/rename", {
    summary: "Rename a library",
    body: z.object({ library: name, new_name: name }),
    reply,
  }, ({ body }) => edit((document) => renameLibrary(document, body.library, body.new_name)));

  api.post("/settings/libraries/remove", {
    summary: "Forget a library. Its models stay on disk",
    body: z.object({ library: name }),
    reply,
  }, ({ body }) => edit((document) => removeLibrary(document, body.library)));

  const Paths = z.object({ paths: z.array(path).min(1).max(100) });
  const resolved = (paths: string[]): string[] => paths.map((given) => resolveStored(data, given));

  api.post("/folders/open", {
    summary: "Switch to these installations or folders, as the command line does",
    body: Paths,
    reply,
  }, ({ body }) => library.openFolders(resolved(body.paths)).then(current));

  api.post("/folders/add", {
    summary: "Add the model folders of these installations or folders to the library in use",
    body: Paths,
    reply,
  }, ({ body }) => library.addFolders(resolved(body.paths)).then(current));

  api.get("/folders/browse", {
    summary: "A folder's subfolders and the model folders that it stands for; without a path, the places to start from",
    query: z.object({ path: path.optional() }),
    reply: success({
      path: z.string(),
      parent: z.string().nullable(),
      folders: z.array(z.object({ name: z.string(), path: z.string() })),
      would_add: FolderPaths,
    }),
  }, async ({ query }) => {
    const listing = await browseFolders(host, query.path && resolveStored(data, query.path));
    return { success: true, ...listing, would_add: listing.path ? await discoverFolders(host, [listing.path]) : {} };
  });
}
