import { Buffer } from "node:buffer";
import type { Page } from "playwright-core";
import { useBrowser } from "../support/browser.ts";
import { watchDesktop } from "../support/desktop.ts";
import { lora, model, PNG } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { visible } from "./support.ts";

const open = useBrowser();

const press = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true }).last().click();
const sees = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();
const lists = (app: TestApp, items: object[]) => eventually(async () => expect(await app.list()).toMatchObject(items));

async function onCard(page: Page, name: string, action: string) {
  await page.getByRole("article").filter({ hasText: name }).click({ button: "right" });
  await page.getByRole("menuitem", { name: action }).click();
}

async function upload(page: Page, ask: () => Promise<unknown>, file: Parameters<Page["setInputFiles"]>[1]) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), ask()]);
  await chooser.setFiles(file);
}

describe("the pages", () => {
  it("edit, rename, move, exclude and delete, each with an undo", async () => {
    await using app = await testApp({ ...model("loras/ink", { tags: ["old"] }), ...model("loras/art/wash", {}) }, {
      settings: { model_name_display: "file_name" },
    });
    await using tab = await open(app);
    const { page } = tab;
    await page.keyboard.press("Control+a");
    await press(page, "Edit tags and more…");
    await page.getByLabel("Add tags").fill("Sumi, brush");
    await page.getByLabel("Remove tags").fill("old");
    await page.getByLabel("Rating of the preview").selectOption("R");
    await tab.checkAccessibility();
    await press(page, "Save");
    await sees(page, "Edited 2 models");
    await lists(app, [{ tags: ["sumi", "brush"], preview_nsfw_level: 4 }, { tags: ["sumi", "brush"] }]);
    await press(page, "Undo");
    await lists(app, [{ tags: ["old"], preview_nsfw_level: 0 }, { tags: [] }]);
    await press(page, "Clear the selection");

    tab.expectErrors(/400/);
    await onCard(page, "ink", "Rename");
    await page.getByLabel("File name").fill("a:b");
    await press(page, "Rename");
    await sees(page, "cannot be a name");
    await page.getByLabel("File name").fill("inky");
    await press(page, "Rename");
    await sees(page, "Renamed to inky");
    await onCard(page, "inky", "Move…");
    await page.getByRole("dialog").getByLabel("Folder", { exact: true }).fill("art\\new");
    await sees(page, "New folder: art/new");
    await tab.checkAccessibility();
    await press(page, "Move");
    await lists(app, [{ file_name: "inky", folder: "art/new" }, {}]);

    const picture = { name: "p.png", mimeType: "image/png", buffer: Buffer.from(PNG) };
    await upload(page, () => onCard(page, "wash", "Replace the preview"), picture);
    await lists(app, [{}, { preview_url: expect.stringContaining("wash.png") }]);
    await onCard(page, "wash", "Exclude");
    await lists(app, [{ file_name: "inky" }]);
    await page.getByRole("link", { name: "Excluded" }).click();
    await onCard(page, "wash", "Bring back");
    await lists(app, [{}, {}]);

    await tab.visit("/loras");
    await page.keyboard.press("Control+a");
    await press(page, "Move to the trash");
    await page.getByRole("dialog").getByRole("button", { name: "Move to the trash" }).click();
    await sees(page, "Moved 2 models to the trash");
    await tab.visit("/loras/trash");
    await tab.checkAccessibility();
    await page.getByRole("listitem").filter({ hasText: "inky.safetensors" }).getByRole("button", { name: "Restore" })
      .click();
    await page.getByRole("listitem").filter({ hasText: "inky.safetensors" }).waitFor({ state: "detached" });
    await press(page, "Empty the trash");
    await page.getByRole("dialog").getByRole("button", { name: "Empty the trash" }).click();
    await sees(page, "The trash is empty");

    await tab.visit("/loras/history");
    await tab.checkAccessibility();
    const renamed = page.getByRole("listitem").filter({ hasText: "Renamed" });
    await renamed.getByRole("button", { name: "Undo" }).click();
    await renamed.getByText("Undone").waitFor();
    await renamed.getByRole("button").click();
    await sees(page, "loras/inky.safetensors");
    expect(await app.disk.files("loras")).toEqual(["art/new/ink.metadata.json", "art/new/ink.safetensors"]);
  });

  it("do not call an undo done that failed in part", async () => {
    await using app = await testApp({ ...model("loras/ink", {}), ...model("loras/wash", {}) });
    await using tab = await open(app);
    const { page } = tab;
    await page.keyboard.press("Control+a");
    await press(page, "Move to the trash");
    await page.getByRole("dialog").getByRole("button", { name: "Move to the trash" }).click();
    await sees(page, "Moved 2 models to the trash");
    await app.disk.write({ "loras/ink.safetensors": lora() });
    await press(page, "Undo");
    await sees(page, "already exists");
    expect(await page.locator(".toast").allTextContents()).toEqual([expect.stringContaining("ink.safetensors")]);
    await lists(app, [{ file_name: "wash" }]);
  });

  it("show a model's folder, or copy its path on another machine", async () => {
    await using app = await testApp(model("loras/art/ink", {}), { settings: { trusted_clients: ["127.0.0.1"] } });
    await using tab = await open(app);
    using desktop = watchDesktop();
    const { page } = tab, folder = app.disk.path("loras/art");
    await onCard(page, "ink", "Show in its folder");
    await eventually(() => expect(desktop.opened).toEqual([folder]));

    await page.setExtraHTTPHeaders({ "X-Forwarded-For": "192.0.2.7" });
    await onCard(page, "ink", "Show in its folder");
    await sees(page, "Copied");
    expect([await tab.clipboard(), desktop.opened]).toEqual([folder, [folder]]);
  });

  it("forget one missing model, and leave its side files", async () => {
    await using app = await testApp({
      ...model("loras/ink", {}),
      ...model("loras/wash", {}),
      ...model("loras/oil", {}),
    });
    for (const name of ["ink", "wash"]) await app.disk.remove(`loras/${name}.safetensors`);
    await app.rescan();
    const before = await app.disk.snapshot("loras");
    await using tab = await open(app, "/loras?shelf=missing");
    const { page } = tab;
    await onCard(page, "ink", "Forget this model");
    await page.getByRole("dialog").getByRole("button", { name: "Forget this model" }).click();
    await page.getByRole("article").filter({ hasText: "ink" }).waitFor({ state: "detached" });
    expect((await app.get("loras/missing")).items).toMatchObject([{ file_name: "wash" }]);
    expect(await app.disk.snapshot("loras")).toEqual(before);
  });

  it("show the plan before organising, and duplicates side by side", async () => {
    const bytes = lora();
    await using app = await testApp({
      ...model("loras/a/ink", { base_model: "Pony", notes: "first" }, bytes),
      ...model("loras/b/ink copy", { base_model: "Pony", notes: "second" }, bytes),
      ...model("loras/a/wash", { base_model: "Pony" }),
      ...model("loras/b/wash", { base_model: "Pony" }),
    });
    const before = await visible(app);
    await using tab = await open(app);
    const { page } = tab;
    await press(page, "Library actions");
    await page.getByRole("menuitem", { name: "Organise" }).click();
    await page.getByLabel("Folder template").fill("{basemodel}");
    await sees(page, "Only the placeholders");
    await page.getByLabel("Folder template").fill("");
    await press(page, "{base_model}");
    await sees(page, "Pony/ink copy.safetensors");
    await sees(page, "1 blocked");
    await page.locator(".plan[aria-busy=false]").waitFor();
    await tab.checkAccessibility();
    expect(await visible(app)).toEqual(before);
    await press(page, "Apply to 3 models");
    await sees(page, "Organised 3 models");
    await press(page, "Undo");
    await sees(page, "Undone");
    expect(await visible(app)).toEqual(before);

    await page.getByRole("link", { name: "Duplicates" }).click();
    await page.getByLabel("Keep this one").last().check();
    await sees(page, "1 name is used more than once");
    await tab.checkAccessibility();
    await press(page, "Trash the others");
    await sees(page, "No duplicates");
    await press(page, "Make the names unique");
    await lists(app, [{ file_name: "ink copy", notes: "second\n\nfirst" }, { file_name: "wash" }, {
      file_name: expect.stringMatching(/^wash-/),
    }]);
  });

  it("set templates with a live example, back up and restore, and ask the doctor", async () => {
    await using app = await testApp(model("loras/ink", { base_model: "Pony", tags: ["cute", "char"] }));
    await using tab = await open(app, "/loras/settings?section=organizing");
    const { page } = tab;
    await page.getByLabel("Folder template").fill("{first_tag}/{base_model}");
    await sees(page, "cute/Pony/ink.safetensors");
    await page.getByLabel("Priority tags").fill("people(char)");
    await page.getByLabel("Folders for base models").fill("Pony = SDXL/Pony");
    await page.getByLabel("Never organise").focus();
    await sees(page, "people/SDXL/Pony/ink.safetensors");
    const planned = async () => (await app.post("loras/organize/plan")).moves[0].new_file_path;
    await eventually(async () => expect(await planned()).toContain("people/SDXL/Pony/ink"));

    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export")]);
    await download.saveAs(app.disk.path(download.suggestedFilename()));
    await app.post("settings", { base_model_path_mappings: {} });
    await upload(page, () => press(page, "Import…"), app.disk.path(download.suggestedFilename()));
    await page.getByRole("dialog").getByRole("button", { name: "Restore" }).click();
    await sees(page, "Before a restore");
    expect(await planned()).toContain("SDXL/Pony");

    await app.disk.write({ "loras/new.safetensors": lora() });
    await press(page, "Run the checks");
    await sees(page, "The list differs from the disk");
    await tab.checkAccessibility();
    await press(page, "Repair");
    await page.getByText("The list differs from the disk").waitFor({ state: "detached" });
    expect(await app.names()).toEqual(["ink", "new"]);
  });
});
