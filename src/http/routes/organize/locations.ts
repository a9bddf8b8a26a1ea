import * as z from "zod";
import type { App } from "../../../app.ts";
import { openOnDesktop } from "../../../config/desktop.ts";
import { splitFolder } from "../../../formats/paths.ts";
import { type Api, success } from "../../api.ts";
import type { Caller } from "../../guards/caller.ts";
import { OneModel } from "../../params.ts";

const Shown = success({
  message: z.string(),
  path: z.string(),
  mode: z.enum(["opened", "clipboard"]).describe("With clipboard nothing was opened, and the caller offers the path"),
});
export type Shown = z.output<typeof Shown>;

/** False if nothing was opened. Only a caller on this machine would see its file manager. */
export function showFolder({ isLocal }: Caller, path: string): boolean {
  return isLocal && openOnDesktop(path);
}

function show(caller: Caller, path: string): Shown {
  const mode = showFolder(caller, path) ? "opened" : "clipboard";
  return { success: true, message: mode === "opened" ? `Opened ${path}` : `The folder is ${path}`, path, mode };
}

export function locationRoutes(api: Api, { library, organizer, data }: App): void {
  api.post(
    "/open-file-location",
    { summary: "Show a model's folder in the file manager", body: OneModel, reply: Shown },
    async ({ c, body }) => show(c.var.caller, splitFolder((await library.models.at(body.file_path)).path).folder),
  );

  api.post(
    "/settings/open-location",
    { summary: "Show the data folder in the file manager", reply: Shown },
    ({ c }) => show(c.var.caller, data.path),
  );

  api.post(
    "/backup/open-location",
    { summary: "Show the snapshots in the file manager", reply: Shown },
    async ({ c }) => {
      const { folder } = organizer.backups.snapshots;
      await Deno.mkdir(folder, { recursive: true });
      return show(c.var.caller, folder);
    },
  );
}
