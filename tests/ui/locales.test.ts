import { IntlMessageFormat } from "intl-messageformat";
import { readMessages } from "../../scripts/assets/locales.ts";
import { filesBelow, inCheckout } from "../../scripts/checkout.ts";
import { LANGUAGES } from "../../src/config/keys/display.ts";
import { describe, expect, it } from "../support/testing.ts";

type Part = ReturnType<IntlMessageFormat["getAst"]>[number];

function partsOf(message: string, language: string): Part[] {
  const within = (parts: Part[]): Part[] =>
    parts.flatMap((part) => [
      part,
      ..."options" in part ? Object.values(part.options).flatMap(({ value }) => within(value)) : [],
    ]);
  return within(new IntlMessageFormat(message, language, undefined, { ignoreTag: true }).getAst());
}

const LITERAL = 0;

function placeholders(message: string, language: string): string[] {
  const names = partsOf(message, language).flatMap((part) =>
    part.type !== LITERAL && "value" in part ? part.value : []
  );
  return [...new Set(names)].sort();
}

function faultOf(message: string | undefined, original: string | undefined, language: string): string | undefined {
  if (original === undefined) return "is not in English";
  if (!message?.trim()) return "is missing";
  if (`${placeholders(message, language)}` !== `${placeholders(original, "en")}`) return "has other placeholders";
  // Forms that only fractions or millions take may be left to "other".
  const rules = new Intl.PluralRules(language), forms = [1, 5, 21, 23].map((count) => rules.select(count));
  const lacksForm = (part: Part) => "pluralType" in part && forms.some((form) => !(form in part.options));
  return partsOf(message, language).some(lacksForm) ? "lacks a plural form" : undefined;
}

const read = async (language: string, file: string): Promise<Record<string, string>> =>
  JSON.parse(await Deno.readTextFile(inCheckout("locales", language, file)));

const english = await readMessages("en");
const files = (await filesBelow(inCheckout("locales", "en"))).sort();

describe("the messages", () => {
  it("define each key in one file", async () => {
    const keys = (await Promise.all(files.map((file) => read("en", file)))).flatMap(Object.keys);
    expect(keys.filter((key, index) => keys.indexOf(key) !== index)).toEqual([]);
  });

  it("hold every key that a view asks for by name", async () => {
    const asked: string[] = [];
    for (const file of await filesBelow(inCheckout("templates"))) {
      const source = await Deno.readTextFile(inCheckout("templates", file));
      for (const [, key] of source.matchAll(/(?:\bt\(\s*|\b(?:label|title): )"([a-z_]+\.[\w.-]+)"/g)) asked.push(key!);
    }
    expect(asked.length).toBeGreaterThan(200);
    expect(asked.filter((key) => !(key in english))).toEqual([]);
  });

  for (const file of files) {
    it(`of ${file} have the same keys and placeholders in every language, and each one's plural forms`, async () => {
      const originals = await read("en", file), faults: string[] = [];
      for (const language of LANGUAGES) {
        const own = await read(language, file);
        for (const key of new Set([...Object.keys(originals), ...Object.keys(own)])) {
          const fault = faultOf(own[key], originals[key], language);
          if (fault) faults.push(`${language} ${key}: ${fault}`);
        }
      }
      expect(faults.length, faults.slice(0, 20).join("\n")).toBe(0);
    });
  }
});
