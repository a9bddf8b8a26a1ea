import { gunzipSync } from "node:zlib";
import type { Assets } from "../../config/assets.ts";

export function localeFile(language: string): string {
  return `locales/${language}.json`;
}

/** Every message of a language, with English where it has none. */
export async function messagesOf(assets: Assets, language: string): Promise<Record<string, string>> {
  const file = await assets.staticFile(localeFile(language));
  return JSON.parse(new TextDecoder().decode(gunzipSync(file!.gzipped)));
}
