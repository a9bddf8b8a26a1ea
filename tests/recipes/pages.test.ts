import type { Page } from "playwright-core";
import { readImage } from "../../src/formats/generation/read_image.ts";
import { useBrowser } from "../support/browser.ts";
import { lora, sha256, utf8 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import {
  apiWorkflow,
  BIG_SEED,
  BLANK,
  entry,
  generated,
  GLOW,
  ids,
  INK,
  recipe,
  recipeApp,
  recipes,
} from "./support.ts";

const open = useBrowser();

const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true }).last();

/** Drops or pastes files on the page. */
function bring(page: Page, way: "drop" | "paste", files: Record<string, Uint8Array>): Promise<void> {
  const encoded = Object.entries(files).map(([name, bytes]) => [name, bytes.toBase64()] as const);
  return page.evaluate(([way, encoded]) => {
    const data = new DataTransfer(), init = { bubbles: true, cancelable: true };
    for (const [name, base64] of encoded) {
      const type = name.endsWith(".png") ? "image/png" : "";
      data.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name, { type }));
    }
    document.querySelector("main")!.dispatchEvent(
      way === "drop"
        ? new DragEvent(way, { ...init, dataTransfer: data })
        : new ClipboardEvent(way, { ...init, clipboardData: data }),
    );
  }, [way, encoded] as const);
}

async function downloaded(page: Page, name: string): Promise<Uint8Array<ArrayBuffer>> {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return await Deno.readFile(await download.path());
}

describe("the Recipes page", () => {
  it("imports a folder, cancels, imports again and gets no duplicates", async () => {
    await using net = await StandIn.start();
    // The third image names a LoRA about which Civitai does not answer, so the import waits there.
    const image = (n: number) => generated(`=fox ${n} <lora:ink:1>`, n === 3 ? 'Lora hashes: "ink: 0123456789"' : "");
    const images = Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`out/${n}.png`, image(n)]));
    await using app = await recipeApp({ ...images, "out/plain.png": BLANK }, net.options());
    net.civitai.fail(/by-hash/, { stallAfter: 1 });
    await using tab = await open(app, "/loras/recipes");
    const { page } = tab;
    const start = async () => {
      await button(page, "Import").click();
      await page.getByLabel("Folder of images").fill(app.disk.path("out"));
      await page.getByLabel("Ask Civitai").check();
      await page.getByLabel("At a time").selectOption("1");
      await page.getByRole("dialog").getByRole("button", { name: "Import", exact: true }).click();
    };
    await page.getByText("No recipes yet").waitFor();
    await start();
    await eventually(() => expect(net.civitai.requests).toHaveLength(1));
    await button(page, "Stop importing").click();
    await page.getByText("Stopped.").waitFor();
    expect(await ids(app)).toHaveLength(2);
    await button(page, "Done").click();

    await start();
    await page.getByText("The import has finished.").waitFor();
    expect(await page.locator(".import-counts dd").allTextContents()).toEqual(["6", "3", "3", "0"]);
    const csv = new TextDecoder().decode(await downloaded(page, "Export"));
    expect(csv).toContain(`1.png","Skipped","This image already has a recipe"`);
    expect(csv).toContain(`4.png","Imported","'=fox 4"`);
    await tab.checkAccessibility();
    await button(page, "Done").click();
    await eventually(async () => expect(await page.getByRole("article").count()).toBe(5));
    expect((await recipes(app, { sort_by: "name" })).map(({ title }) => title)).toEqual(
      [1, 2, 3, 4, 5].map((n) => `=fox ${n}`),
    );
  });

  it("finds, opens, edits, reconnects, shares and deletes a recipe", async () => {
    const loras = [entry("ink", INK, 0.8), entry("gleam")], gen_params = { prompt: "misty harbor", seed: BIG_SEED };
    await using app = await recipeApp({
      "loras/styles/ink.png": BLANK,
      "loras/styles/ink.example.1.png": generated("an example"),
      ...recipe("a", { title: "Harbor <b>", tags: ["sea"], loras, gen_params, created_date: 3 }),
      ...recipe("trips/b", { title: "Castle", loras: [entry("glow", GLOW)], created_date: 2 }),
      ...recipe("trips/c", { title: "Castle again", loras: [entry("glow", GLOW)] }),
    });
    await using tab = await open(app, "/loras/recipes");
    const { page } = tab, dialog = page.getByRole("dialog");
    const shows = (...titles: string[]) =>
      eventually(async () => expect(await page.locator("article .card-link").allTextContents()).toEqual(titles));
    await page.getByRole("searchbox").fill("mist");
    await shows("Harbor <b>");
    await page.getByRole("link", { name: "All recipes" }).click();
    await shows("Harbor <b>", "Castle", "Castle again");
    await tab.checkAccessibility();

    await page.getByRole("article", { name: "Harbor" }).click();
    await dialog.getByText(BIG_SEED).waitFor();
    await tab.checkAccessibility();
    await button(page, "Choose a LoRA for gleam").click();
    await dialog.getByRole("searchbox").fill("glow");
    await dialog.getByRole("button", { name: "glow" }).click();
    await dialog.getByText("2 of 2 in the library").waitFor();
    await button(page, "Copy LoRA syntax").click();
    await eventually(async () => expect(await tab.clipboard()).toBe("<lora:styles/ink:0.8> <lora:glow:1.0>"));
    await button(page, "Edit").click();
    await dialog.getByLabel("Name", { exact: true }).fill("Port");
    await button(page, "Save").click();
    await dialog.getByRole("heading", { name: "Port" }).waitFor();
    expect((await readImage(await downloaded(page, "Share"), "")).generation).toMatchObject({
      title: "Port",
      seed: BIG_SEED,
    });
    await page.keyboard.press("ArrowRight");
    await dialog.getByRole("heading", { name: "Castle" }).waitFor();
    await page.keyboard.press("Escape");

    await page.getByRole("link", { name: "Duplicates" }).click();
    await button(page, "Keep only this").click();
    await page.getByText("Nothing here").waitFor();
    await button(page, "Undo").click();
    await page.getByRole("link", { name: "trips" }).click();
    await shows("Castle", "Castle again");
    await page.getByRole("article").first().click({ modifiers: ["Control"] });
    await button(page, "Select all 2").click();
    await page.getByText("2 selected").waitFor();
    await button(page, "Move").click();
    await dialog.getByLabel("Recipe folder").fill("old/2025");
    await page.keyboard.press("Enter");
    await eventually(async () => expect(await ids(app, { folder: "old" })).toEqual(["b", "c"]));

    await tab.visit(`/loras?model=${(await app.item("ink")).id}&tab=recipes`);
    await dialog.getByRole("button", { name: "Example 2" }).click();
    await dialog.getByRole("button", { name: "Save as a recipe" }).dispatchEvent("click");
    await dialog.getByRole("article", { name: "an example" }).waitFor();
    await dialog.getByRole("article", { name: "Port" }).click();
    await dialog.getByRole("heading", { name: "Port" }).waitFor();
  });

  it("shows what a dropped or pasted file needs, on any page, and gets the rest", async () => {
    await using net = await StandIn.start();
    const neon = lora();
    net.publish({ name: "Neon", versions: [{ bytes: neon }] });
    await using app = await recipeApp({}, net.options());
    await using tab = await open(app, "/checkpoints");
    const { page } = tab, dialog = page.getByRole("dialog");

    await bring(page, "drop", {
      "city.png": generated("city <lora:neon:1>", `Lora hashes: "neon: ${sha256(neon).slice(0, 10)}"`),
    });
    await dialog.getByText("1 of 2 in the library").waitFor();
    await tab.checkAccessibility();
    expect(net.civitai.requests).toEqual([]);
    await button(page, "Download 1 missing").click();
    await dialog.getByText("2 of 2 in the library").waitFor();
    await button(page, "Save as a recipe").click();
    await page.getByText("Recipe saved").waitFor();
    expect(await recipes(app)).toMatchObject([{ title: "city", loras: [{ hash: sha256(neon), inLibrary: true }] }]);

    await bring(page, "paste", { "flow.json": utf8(JSON.stringify(apiWorkflow({ loras: ["x/glow.safetensors"] }))) });
    await dialog.getByText("Here it is called glow.safetensors").waitFor();
    const copy = JSON.parse(new TextDecoder().decode(await downloaded(page, "Save with my file names")));
    expect(copy).toEqual(apiWorkflow({ loras: ["glow.safetensors"] }));
    await page.keyboard.press("Escape");

    await bring(page, "drop", { "plain.png": BLANK });
    await dialog.getByText("does not say how it was made").waitFor();
    await page.keyboard.press("Escape");
    await bring(page, "drop", { "1.png": generated("one"), "2.png": generated("two") });
    await button(page, "Import").click();
    await page.getByText("Imported 2 recipes").waitFor();
  });
});
