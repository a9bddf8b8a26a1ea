import * as z from "zod";
import type { App } from "../../../app.ts";
import { type Api, success } from "../../api.ts";
import { ids } from "./bulk.ts";

export function watchingRoutes(api: Api, { organizer: { watcher, reuniter } }: App): void {
  api.get("/watching", {
    summary: "How the changes in each root are followed",
    reply: success({
      roots: z.array(
        z.object({ path: z.string(), mode: z.enum(["events", "polling", "offline", "off"]), folders: z.number() }),
      ),
    }),
  }, () => ({ success: true, roots: watcher.status().map(({ root, ...state }) => ({ path: root.path, ...state })) }));

  api.post("/{kind}/forget-missing", {
    summary: "Drop missing models from the index. No file is touched",
    body: z.object({ ids: ids.optional(), all: z.boolean().default(false) })
      .refine(({ ids, all }) => Boolean(ids) !== all, "give either ids or all: true"),
    reply: success({ forgotten: z.number() }),
  }, async ({ kind, body }) => ({ success: true, forgotten: await reuniter.forget(kind, body.ids) }));
}
