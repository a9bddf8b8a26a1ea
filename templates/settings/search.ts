import type { SettingsSection } from "../shell/extension.ts";
import { simplified } from "../shell/i18n.ts";
import type { Store } from "../shell/store.ts";

function plain(text: string): string {
  return simplified(text).replaceAll("_", " ");
}

/** Whether each word of the page's search is in one of the texts. False while nothing is searched for. */
export function isSought({ route }: Store, texts: (string | undefined)[]): boolean {
  const words = plain(route.params.get("search") ?? "").split(/\s+/).filter(Boolean);
  const text = plain(texts.join("\n"));
  return words.length > 0 && words.every((word) => text.includes(word));
}

/** What a section says, and the names that its settings have in the file. */
export function textsOf({ t, boot }: Store, { title, keywords = [] }: SettingsSection): string[] {
  const isOwn = (key: string): boolean => keywords.some((keyword) => `${key}.`.startsWith(`${keyword}.`));
  const names = keywords.flatMap((keyword) => /^setting\.(\w+)/.exec(keyword)?.[1] ?? []);
  return [t(title), ...names, ...Object.keys(boot.messages).filter(isOwn).map((key) => t(key))];
}
