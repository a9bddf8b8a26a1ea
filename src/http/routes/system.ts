import * as z from "zod";
import type { App } from "../../app.ts";
import { modeOf } from "../../config/host.ts";
import { VERSION } from "../../config/version.ts";
import { tryStat } from "../../files/read.ts";
import { below } from "../../formats/paths.ts";
import { type Api, success } from "../api.ts";

export function systemRoutes(api: Api, { host, data }: App): void {
  api.get(
    "/health-check",
    { summary: "Whether the server is up", reply: z.object({ status: z.literal("ok") }) },
    () => ({ status: "ok" }),
  );

  api.get("/version-info", {
    summary: "The version and the mode",
    reply: success({
      version: z.string(),
      has_git: z.boolean(),
      mode: z.enum(["standalone", "plugin"]),
      portable: z.boolean(),
    }),
  }, async () => ({
    success: true,
    version: VERSION,
    has_git: await tryStat(below(host.appFolder, ".git")) !== undefined,
    mode: modeOf(host),
    portable: data.portable,
  }));
}
