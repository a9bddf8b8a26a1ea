import { useBrowser } from "../support/browser.ts";
import { model } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it, needsSharedData, shared } from "../support/testing.ts";
import { button, card, expectFocus, LIBRARY, PICTURE } from "./support.ts";

const open = useBrowser();

describe("the model view", () => {
  it("shows a model's facts, steps through the list and gives the focus back", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab, view = page.getByRole("dialog");
    const heading = (name: string) => view.getByRole("heading", { name, exact: true }).waitFor();
    await card(page, "Ink").click();
    await heading("Ink");
    await tab.checkAccessibility();
    await page.keyboard.press("ArrowDown");
    await heading("Knight");
    await view.locator(".stage img.blurred").waitFor();
    await button(view, "Show").click();
    await view.locator(".stage img:not(.blurred)").waitFor();
    await button(view, "Do not show this again").click();
    await page.keyboard.press("Escape");
    await expectFocus(card(page, "Knight").getByRole("link"));
    await eventually(async () => expect((await app.get("settings")).settings.dismissed_banners).toHaveLength(1));

    await tab.visit(`/loras?model=${(await app.item("water_v2")).id}`);
    expect(await view.getByRole("note").count()).toBe(0);
    expect(await view.textContent()).toMatch(/v2.*by ann.*SDXL 1\.0.*Credit required.*Images may be sold.*wtrclr/);
    expect(await view.getByRole("link", { name: "Civitai" }).getAttribute("href"))
      .toBe("https://civitai.com/models/7?modelVersionId=2");
    await view.getByText("Softer edges.").waitFor();
    await view.getByText("About the model").click();
    await view.getByText("Wet on wet.").waitFor();
    await view.getByText("Softer edges.").waitFor({ state: "hidden" });
  });

  it("edits each fact in place, and offers Undo", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app, `/loras?model=${(await app.item("ink")).id}`);
    const { page } = tab, view = page.getByRole("dialog");
    const type = async (text: string) => {
      await view.locator(".inline-editor input").fill(text);
      await page.keyboard.press("Enter");
    };
    const enter = async (opener: string, text: string) => {
      await button(view, opener).click();
      await type(text);
    };
    await enter("Edit: Name", "Sumi Ink");
    await expectFocus(button(view, "Edit: Name"));
    await enter("Edit: Base model", "Illustrious");
    await view.getByText("Illustrious", { exact: true }).waitFor();
    await enter("Add a tag", "Brush, black");
    await button(view, "Remove black").waitFor();
    await page.keyboard.press("Escape");
    await button(view, "Remove style").click();
    await button(view, "Remove style").waitFor({ state: "detached" });
    await enter("Add a word", "ink, wash");
    await button(view, "Remove ink, wash").waitFor();
    await page.keyboard.press("Escape");
    await button(view, "Remove sumi-e").click();
    await button(view, "Remove sumi-e").waitFor({ state: "detached" });
    await button(view, "Add a tip").click();
    await page.getByRole("menuitem", { name: "CLIP strength" }).click();
    await type("much");
    await view.getByText("Type a number").waitFor();
    await type("0,5");
    await button(view, "Remove CLIP strength").waitFor();
    await button(view, "Write a description").click();
    await view.getByRole("textbox", { name: "Description" }).fill("Dry <b> brush");
    await button(view, "Save").click();
    await button(view, "Edit the description").waitFor();
    await view.getByText("Dry <b> brush").waitFor();

    tab.expectErrors(/status of 400.*rename/);
    // A question about the old path may be under way at the moment of a rename.
    tab.expectErrors(/status of 404.*path=.*(ink|sumi)\.safetensors/);
    await enter("Edit: File name", "a/b");
    await view.getByRole("alert").waitFor();
    await type("sumi");
    await view.getByText("sumi.safetensors").waitFor();
    expect(await app.disk.json("loras/styles/sumi.metadata.json")).toMatchObject({
      model_name: "Sumi Ink",
      base_model: "Illustrious",
      tags: ["brush", "black"],
      usage_tips: '{"strength":0.6,"clip_strength":0.5}',
      civitai: { trainedWords: ["ink, wash"] },
      notes: "best at 0.6",
    });
    await button(page.locator(".toast", { hasText: "Renamed" }), "Undo").click();
    await view.getByText("ink.safetensors").waitFor();
  });

  it("shows a description without running or loading anything in it, and keeps its pictures through an edit", async () => {
    const modelDescription = `<h1>Use</h1><img src="http://127.0.0.1:1/a.png" onerror="alert(1)">
      <a href="javascript:alert(1)">bad</a><script>alert(1)</script><p style="position:fixed">low <b>CFG</b></p>`;
    await using app = await testApp(model("loras/ink", { modelDescription }));
    await using tab = await open(app, `/loras?model=${(await app.item("ink")).id}`);
    const { page } = tab, text = page.locator(".prose");
    await text.locator("b").waitFor();
    expect(await text.locator("img, script, [style], h1").count()).toBe(0);
    expect(await text.getByRole("link").allTextContents()).toEqual(["Picture"]);
    await button(page, "Edit the description").click();
    await page.keyboard.type("First: ");
    await button(page, "Save").click();
    await eventually(async () =>
      expect((await app.disk.json("loras/ink.metadata.json")).modelDescription)
        .toMatch(/First:.*<img src="http:\/\/127.0.0.1:1\/a.png">.*<b>CFG<\/b>/s)
    );
  });

  it("tells how a preview was made", needsSharedData, async () => {
    const preview = await Deno.readFile(shared("data/images/comfyui-lora.png"));
    await using app = await testApp({ ...model("loras/ink", {}), "loras/ink.png": preview });
    await using tab = await open(app, `/loras?model=${(await app.item("ink")).id}`);
    await tab.page.locator(".stage-picture").hover();
    await button(tab.page, "Parameters").click();
    const [{ prompt, seed }] = JSON.parse((await app.cli("inspect", app.disk.path("loras/ink.png"), "--json")).out);
    expect(await tab.page.getByRole("region", { name: "Parameters" }).textContent()).toContain(prompt);
    await tab.page.getByText(seed, { exact: true }).waitFor();
  });

  it("steps through examples, tells how they were made, and takes the user's own", async () => {
    const meta = { prompt: "a heron, ink", negativePrompt: "blurry", steps: 28, seed: 12345 };
    const images = [{ url: "https://example.invalid/0.png", meta }, { url: "https://example.invalid/1.png" }];
    const files = model("loras/ink", { civitai: { id: 1, modelId: 1, images } });
    const { sha256 } = files["loras/ink.metadata.json"] as { sha256: string };
    await using app = await testApp(
      { ...files, "loras/ink.png": PICTURE, [`examples/${sha256}/image_0.png`]: PICTURE },
      { settings: (disk) => ({ example_images_path: disk.path("examples") }) },
    );
    await using tab = await open(app, `/loras?model=${(await app.item("ink")).id}`);
    const { page } = tab, view = page.getByRole("dialog");
    const at = (position: string) => view.getByText(position, { exact: true }).waitFor();
    await at("1 / 2");
    await button(view, "1 on Civitai").waitFor();
    await page.keyboard.press("ArrowLeft");
    await at("2 / 2");
    await page.keyboard.press("i");
    await view.getByRole("region", { name: "Parameters" }).getByText("blurry").waitFor();
    await tab.checkAccessibility();
    await page.keyboard.press("c");
    await eventually(async () => expect(await tab.clipboard()).toBe("a heron, ink"));
    await button(view, "Copy the prompts and settings").click();
    await eventually(async () => expect(await tab.clipboard()).toContain("blurry\nSteps: 28, Seed: 12345"));
    await view.locator(".stage-picture").hover();
    await page.mouse.wheel(0, 100);
    await at("1 / 2");

    await button(view, "Add your own examples").click();
    await view.locator("input[type=file]").setInputFiles(app.disk.path("loras/ink.png"));
    await at("3 / 3");
    await button(view, "Set as preview").click();
    await page.getByText("Preview changed").waitFor();
    await button(view, "Delete this example").click();
    await at("2 / 2");
    await button(page.locator(".toast", { hasText: "Example deleted" }), "Undo").click();
    await button(view, "Example 3").waitFor();
  });
});
