import * as z from "zod";
import type { App } from "../../app.ts";
import { ACCESS_LISTS } from "../../config/access_lists.ts";
import { list } from "../../config/keys/types.ts";
import { isSecretKey, type SettingValues } from "../../config/settings_schema.ts";
import { AppError } from "../../formats/errors.ts";
import type { JsonObject } from "../../formats/json.ts";
import { type Api, success } from "../api.ts";

const REMOVE = "__DELETE__";
const NOT_SHOWN = ["folder_paths", "download_stall_timeout_seconds", "hash_chunk_size_mb"];
/** Clients send back what they were given. */
const DERIVED = /^(settings_file|libraries|active_library|\w+_(key|password|token|secret)_set)$/;

/** The settings without their secrets, of which only `<key>_set` is told. */
export function publicSettings({ settings, host }: App): JsonObject {
  const all = Object.entries({ ...settings.view.others, ...settings.values })
    .filter(([key, value]) => value !== null && !NOT_SHOWN.includes(key));
  return {
    ...Object.fromEntries(all.map(([key, value]) => isSecretKey(key) ? [`${key}_set`, Boolean(value)] : [key, value])),
    civitai_api_key_set: Boolean(host.env.CIVITAI_API_KEY || settings.values.civitai_api_key),
    settings_file: settings.file,
  };
}

/** Refuses an entry that would have no effect. One that the file holds already passes, since clients send it back. */
function checkAccessLists(changes: JsonObject, current: SettingValues): void {
  for (const { name, accepts, takes, example } of ACCESS_LISTS) {
    const entries = list.safeParse(changes[name]).data ?? [];
    const odd = entries.find((entry) => !current[name].includes(entry) && !accepts(entry.trim()));
    if (odd === undefined) continue;
    throw new AppError("invalid", `${name}: ${JSON.stringify(odd.slice(0, 200))} is not ${takes}, such as ${example}.`);
  }
}

export function settingsRoutes(api: Api, app: App): void {
  const { settings } = app;

  api.get("/settings", {
    summary: "The settings, without secrets",
    reply: success({
      settings: z.record(z.string(), z.unknown()),
      messages: z.array(z.object({ code: z.string(), severity: z.string(), message: z.string() })),
    }),
  }, () => ({
    success: true,
    settings: publicSettings(app),
    messages: settings.view.warnings.map((message) => ({ code: "invalid-setting", severity: "warning", message })),
  }));

  api.post("/settings", {
    summary: "Change settings. As in upstream, a rejected value is answered with 200 and `success: false`. " +
      "An unusable entry of an access list is answered with 400",
    body: z.record(z.string(), z.unknown()),
    reply: z.object({ success: z.boolean(), error: z.string().optional() }),
  }, async ({ body }) => {
    const changes = Object.fromEntries(
      Object.entries(body).filter(([key]) => !DERIVED.test(key)).map((
        [key, value],
      ) => [key, value === REMOVE ? null : value]),
    );
    checkAccessLists(changes, settings.values);
    try {
      await settings.set(changes);
      return { success: true };
    } catch (error) {
      if (error instanceof AppError && error.fault === "invalid") return { success: false, error: error.message };
      throw error;
    }
  });
}
