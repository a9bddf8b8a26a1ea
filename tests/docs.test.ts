import { posix } from "node:path";
import { filesBelow, inCheckout } from "../scripts/checkout.ts";
import { SettingsSchema } from "../src/config/settings_schema.ts";
import { Disk } from "./support/disk.ts";
import { cli } from "./support/test_app.ts";
import { describe, expect, it } from "./support/testing.ts";

const inDocs = (await filesBelow(inCheckout("docs"))).filter((file) => file.endsWith(".md"));
const pages = new Map(
  ["README.md", ...inDocs.map((file) => `docs/${file}`)].map((page) => [page, Deno.readTextFileSync(inCheckout(page))]),
);

function anchorsOf(text = ""): string[] {
  return [...text.matchAll(/^#+ (.*)$/gm)]
    .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

describe("the manual", () => {
  it("has links that lead somewhere, and the README leads to every page", async () => {
    const broken: string[] = [];
    for (const [page, text] of pages) {
      for (const [, file, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
        const target = file ? posix.join(posix.dirname(page), file) : page;
        const exists = await Deno.stat(inCheckout(target)).then(() => true, () => false);
        if (!exists || (anchor && !anchorsOf(pages.get(target)).includes(anchor))) {
          broken.push(`${page}: ${file}#${anchor}`);
        }
      }
    }
    expect(broken.join("\n")).toBe("");
    expect(inDocs.filter((file) => !pages.get("README.md")!.includes(`(docs/${file})`)).join("\n")).toBe("");
  });

  it("names every setting", () => {
    const all = [...pages.values()].join("\n");
    expect(Object.keys(SettingsSchema.shape).filter((key) => !all.includes(`\`${key}`)).join("\n")).toBe("");
  });

  it("names every command", async () => {
    await using disk = await Disk.create();
    const help = (await cli(disk, ["--help"])).out.split("Commands:")[1];
    const commands = [...help.matchAll(/^ {2}(\w+)/gm)].map(([, name]) => name).filter((name) => name !== "help");
    expect(commands).toContain("scan");
    expect(commands.filter((name) => !pages.get("docs/commands.md")!.includes(`\`${name}`))).toEqual([]);
  });
});
