import { useBrowser } from "../support/browser.ts";
import { model } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { checkpointShapes, file, loraShapes, vaeShapes } from "./support.ts";

const open = useBrowser();

const TRAINED = {
  ss_sd_model_name: "meadow_v6.safetensors",
  ss_steps: "2400",
  ss_resolution: "(1024, 768)",
  ss_learning_rate: "0.0001",
  ss_tag_frequency: JSON.stringify({ "5_ink": { "inkwash": 40, "<b>sumi</b>": 39, "1girl": 39, "tree": 9 } }),
};

describe("identification in the pages", () => {
  it("filters by architecture and by checkpoint, and shows training, pairs and misplaced files", async () => {
    await using app = await testApp({
      "loras/ink.safetensors": file(loraShapes("sdxl"), TRAINED),
      "loras/oil.safetensors": file(loraShapes("sd1")),
      "loras/orbit_high.safetensors": file(loraShapes("wan")),
      "loras/orbit_low.safetensors": file(loraShapes("wan")),
      "loras/stray.safetensors": file(checkpointShapes("sd1")),
      "checkpoints/meadow.safetensors": file(checkpointShapes("sdxl")),
      "checkpoints/old.safetensors": file(checkpointShapes("sd1")),
    });
    await using tab = await open(app, "/loras");
    const { page } = tab;
    const view = page.getByRole("dialog");
    const shown = (names: string[]) =>
      eventually(async () => expect(await page.locator("article .card-link").allTextContents()).toEqual(names));
    const openCard = (name: string) => page.getByRole("link", { name, exact: true }).click();

    const architectures = page.locator("details", { hasText: "Architecture" });
    await architectures.locator("summary").click();
    await architectures.getByRole("button", { name: "Wan" }).click();
    await shown(["orbit_high", "orbit_low"]);
    await page.getByRole("article").getByText("Low noise").waitFor();
    await openCard("orbit_low");
    await view.getByRole("button", { name: "Copy both" }).click();
    await eventually(async () => expect(await tab.clipboard()).toBe("<lora:orbit_high:1>\n<lora:orbit_low:1>"));
    await view.getByRole("link", { name: "orbit_high" }).click();
    await view.getByRole("heading", { name: "orbit_high" }).waitFor();
    await page.keyboard.press("Escape");
    await page.getByRole("button", { name: "Remove Architecture: Wan" }).click();

    await page.getByRole("button", { name: "Library actions" }).click();
    await page.getByRole("menuitem", { name: "Works with a checkpoint" }).click();
    await view.getByRole("button", { name: "meadow" }).click();
    await page.getByRole("button", { name: "Remove Works with SDXL" }).waitFor();
    await shown(["ink"]);

    await openCard("ink");
    await view.getByRole("tab", { name: "Technical" }).click();
    await view.getByText("meadow_v6.safetensors").waitFor();
    expect(await view.locator(".technical dd").allTextContents())
      .toEqual(expect.arrayContaining(["SDXL", "1024 × 768", "2,400", "0.0001"]));
    expect(await view.locator(".suggestion").allTextContents()).toEqual(["inkwash", "<b>sumi</b>", "Add all"]);
    await tab.checkAccessibility();
    await view.getByRole("button", { name: "Add inkwash" }).click();
    await eventually(async () => expect(await view.locator(".suggestion").allTextContents()).toEqual(["<b>sumi</b>"]));
    expect((await app.item("ink")).civitai.trainedWords).toEqual(["inkwash"]);

    await view.getByRole("link", { name: "Checkpoints 1" }).click();
    await shown(["meadow"]);
    await page.getByRole("navigation", { name: "Pages" }).getByRole("link", { name: "LoRAs" }).click();
    await page.getByRole("complementary").getByRole("button", { name: "Wrong folder" }).click();
    await shown(["stray"]);
    await openCard("stray");
    await view.locator(".notice").getByRole("button", { name: "Move to the right folder" }).click();
    await shown([]);
    expect(await app.names({}, "checkpoints")).toContain("stray");
    await page.locator(".toast", { hasText: "Moved stray" }).getByRole("button", { name: "Undo" }).click();
    await shown(["stray"]);
  });

  it("lists what is wrong on the health page, and takes each finding off when it is put right", async () => {
    const whole = file(loraShapes("sd1"));
    await using app = await testApp({
      "loras/cut.safetensors": whole.slice(0, -20),
      "loras/stray.safetensors": file(checkpointShapes("sd1")),
      "loras/colours.safetensors": file(vaeShapes()),
      "checkpoints/meadow.safetensors": file(checkpointShapes("sdxl")),
      ...model("loras/rotten", { sha256: "ab".repeat(32) }, file(loraShapes("sd1"))),
    });
    await using tab = await open(app, "/loras/health");
    const { page } = tab;
    const groups = (titles: string[]) =>
      eventually(async () => expect(await page.locator(".findings > h2").allTextContents()).toEqual(titles));
    await groups(["Incomplete files 1", "In the wrong folder 2"]);
    await page.getByRole("listitem").filter({ hasText: "colours" }).getByText("Add a folder for it").waitFor();

    await page.getByRole("button", { name: "Check every byte" }).click();
    await groups(["Incomplete files 1", "Changed contents 1", "In the wrong folder 2"]);
    await tab.checkAccessibility();
    await page.getByRole("button", { name: "Accept the change" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Accept the change" }).click();
    await page.getByRole("button", { name: "Move to the right folder" }).click();
    await groups(["Incomplete files 1", "In the wrong folder 1"]);

    await app.disk.write({ "loras/cut.safetensors": whole });
    await Deno.remove(app.disk.path("loras/colours.safetensors"));
    await page.getByRole("button", { name: "Check again" }).click();
    await page.getByText("No problems found").waitFor();
  });
});
