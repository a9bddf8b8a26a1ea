import { isSecretKey } from "../../config/settings_schema.ts";
import { isJsonObject, type JsonObject } from "../../formats/json.ts";

/** Who may connect, and where this installation keeps its data, are not for a file from elsewhere to decide. */
const OF_THIS_MACHINE = [
  "use_portable_settings",
  "upstream_folder",
  "allowed_hosts",
  "allowed_origins",
  "trusted_clients",
];

/** Takes the name and password out of addresses such as `http://name:password@proxy`. */
export function withoutLogins(text: string): string {
  return text.replace(/(^|\/\/)[^\s/:@]+:[^\s/]*@/g, "$1");
}

export function withoutSecrets(value: unknown): unknown {
  if (typeof value === "string") return withoutLogins(value);
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (!isJsonObject(value)) return value;
  const open = Object.entries(value).filter(([key]) => !isSecretKey(key));
  return Object.fromEntries(open.map(([key, entry]) => [key, withoutSecrets(entry)]));
}

/** The settings of a backup, with the keys and passwords that are in use now. */
export function restoredSettings(current: JsonObject, saved: JsonObject): JsonObject {
  const stays = ([key, value]: [string, unknown]): boolean =>
    OF_THIS_MACHINE.includes(key) || (isSecretKey(key) && Boolean(value)) ||
    (typeof value === "string" && withoutLogins(value) === saved[key]);
  return Object.fromEntries([
    ...Object.entries(saved).filter(([key]) => !OF_THIS_MACHINE.includes(key)),
    ...Object.entries(current).filter(stays),
  ]);
}
