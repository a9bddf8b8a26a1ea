import { LANGUAGES } from "../../src/config/keys/display.ts";
import { filesBelow, inCheckout } from "../checkout.ts";

/** The messages of all features in one language, from `locales/<language>/<feature>.json`. */
export async function readMessages(language: string): Promise<Record<string, string>> {
  const messages: Record<string, string> = {};
  for (const file of await filesBelow(inCheckout("locales", language))) {
    Object.assign(messages, JSON.parse(await Deno.readTextFile(inCheckout("locales", language, file))));
  }
  return messages;
}

/** One JSON text for each language, with English where it has no message. */
export async function mergedLocales(): Promise<[language: string, json: string][]> {
  const english = await readMessages("en");
  return await Promise.all(
    LANGUAGES.map(async (language) => [language, JSON.stringify({ ...english, ...await readMessages(language) })]),
  );
}
