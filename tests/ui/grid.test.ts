import { useBrowser } from "../support/browser.ts";
import { lora, model } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { button, card, choose, expectCards, expectFocus, LIBRARY, NAMES, recordVideo } from "./support.ts";

const open = useBrowser();

describe("the grid", () => {
  it("has its first cards in the HTML, with names as text", async () => {
    const name = `</script><img src=x onerror="alert(1)"> $& {count}`;
    await using app = await testApp({ ...LIBRARY, ...model("loras/odd", { model_name: name, tags: [name] }) });
    const markup = await (await app.fetch("/loras?search=ink")).text();
    expect(markup.match(/<article[^>]*>/g)).toEqual([expect.stringContaining('aria-label="Ink"')]);
    await using tab = await open(app, "/loras?search=odd");
    await expectCards(tab.page, [name]);

    const lost = await app.fetch("/loras/nowhere");
    expect([lost.status, await lost.text()]).toEqual([404, expect.stringContaining("There is no such page")]);
  });

  it("searches, filters and sorts, with the state in the address and a Back that works", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab, sidebar = page.getByRole("complementary");
    await expectCards(page, NAMES);
    await tab.checkAccessibility();

    await page.keyboard.press("/");
    await page.keyboard.type("water");
    await expectCards(page, ["Watercolor", "Watercolor"]);
    await page.waitForURL(/search=water$/);
    await page.getByRole("searchbox").fill("zebra");
    await page.getByText("Nothing matches").waitFor();
    await page.goBack();
    await expectCards(page, NAMES);
    expect(await page.getByRole("searchbox").inputValue()).toBe("");

    await button(sidebar, "Pony 2").click();
    await expectCards(page, ["Ink", "Knight"]);
    await button(sidebar, "style 1").hover();
    await button(sidebar, "Leave out style").click();
    await expectCards(page, ["Knight"]);
    await button(page, "Save filter").click();
    await page.getByLabel("Name", { exact: true }).fill("Ponies");
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "Clear filters" }).click();
    await expectCards(page, NAMES);
    await page.reload();
    await sidebar.getByRole("link", { name: "Ponies" }).click();
    await expectCards(page, ["Knight"]);

    await tab.visit("/loras");
    await sidebar.getByRole("link", { name: "styles 3" }).click();
    await choose(page, "Name, A to Z", "Name, Z to A");
    await expectCards(page, ["Watercolor", "Watercolor", "Ink"]);
    await sidebar.getByText("Licence").click();
    await button(sidebar, "Images may be sold 2").click();
    await expectCards(page, ["Watercolor", "Watercolor"]);
    await page.goBack();
    await button(sidebar, "Favourites 1").click();
    await expectCards(page, ["Ink"]);
  });

  it("copies in one click, blurs what is mature, groups versions and turns into a table", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab;
    await card(page, "Ink").hover();
    await button(card(page, "Ink"), "Copy LoRA syntax").click();
    await eventually(async () => expect(await tab.clipboard()).toBe("<lora:ink:0.6>"));
    await button(card(page, "Ink"), "Copy trigger words").click();
    await eventually(async () => expect(await tab.clipboard()).toBe("sumi-e"));

    const blur = () => card(page, "Knight").locator("img").evaluate((image) => getComputedStyle(image).filter);
    expect(await blur()).toContain("blur");
    await button(card(page, "Knight"), "Show").click();
    await eventually(async () => expect(await blur()).toBe("none"));

    await choose(page, "View", "Group versions of a model");
    await expectCards(page, NAMES.slice(0, 4));
    await page.getByRole("link", { name: "2 versions" }).click();
    await expectCards(page, ["Watercolor", "Watercolor"]);

    await choose(page, "View", "Table");
    await tab.visit("/loras");
    expect(await card(page, "Ink").textContent()).toMatch(/Pony.*styles.*style/);
    await page.getByRole("link", { name: "Name", exact: true }).click();
    await expectCards(page, NAMES.slice(0, 4).reverse());
    await tab.checkAccessibility();
  });

  it("plays a video preview while it is pointed at, and stands in for a picture that is broken", async () => {
    const tree = { "loras/clip.safetensors": lora(), "loras/torn.safetensors": lora(), "loras/torn.png": "<html>" };
    await using app = await testApp(tree, { settings: { autoplay_on_hover: true } });
    await using tab = await open(app, "/loras", { reducedMotion: "no-preference" });
    const { page } = tab, video = card(page, "clip").locator("video");
    await card(page, "torn").locator(".placeholder").waitFor();
    await app.disk.write({ "loras/clip.webm": await recordVideo(page) });
    await app.rescan();
    const isPaused = () => video.evaluate((element: HTMLVideoElement) => element.paused);
    expect(await isPaused()).toBe(true);
    await card(page, "clip").hover();
    await eventually(async () => expect(await isPaused()).toBe(false));
  });

  it("draws only what is in view of a long list, and selects what was never drawn", async () => {
    const tree = Object.fromEntries(Array.from({ length: 900 }, (_, at) => [`loras/m${at + 1}.safetensors`, lora()]));
    await using app = await testApp(tree, { settings: { display_density: "compact", hash_paused: true } });
    await using tab = await open(app, "/loras", { viewport: { width: 3840, height: 2160 } });
    const { page } = tab;
    await card(page, "m2").click({ modifiers: ["Control"] });
    await page.keyboard.press("End");
    await expectFocus(card(page, "m900").getByRole("link"));
    expect(await page.getByRole("article").count()).toBeLessThan(400);
    await card(page, "m899").click({ modifiers: ["Shift"] });
    await page.getByText("898 selected").waitFor();
    await button(page, "Select all 900").click();
    await page.getByText("900 selected").waitFor();
    await page.keyboard.press("Escape");
    await page.getByRole("toolbar", { name: "Selection" }).waitFor({ state: "detached" });
  });

  it("moves what is dragged onto a folder or into a new one, and takes it back", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab;
    const folders = async () => (await app.list()).slice(0, 3).map(({ folder }) => folder);
    await card(page, "Ink").click({ modifiers: ["Control"] });
    await card(page, "Plain").click();
    await card(page, "Plain").dragTo(page.getByRole("link", { name: "people 1" }));
    await page.getByText("Moved 2 models to people").waitFor();
    expect(await folders()).toEqual(["people", "people", "people"]);
    await button(page, "Undo").click();
    await eventually(async () => expect(await folders()).toEqual(["styles", "people", ""]));

    // Nothing on a card tells when it has heard of the undo.
    await tab.visit("/loras");
    await card(page, "Plain").hover();
    await page.mouse.down();
    await page.mouse.move(300, 400, { steps: 3 });
    await page.getByText("New folder").hover();
    await page.getByText("New folder").hover({ position: { x: 20, y: 10 } });
    await page.mouse.up();
    await page.getByLabel("Name", { exact: true }).fill("keep/best");
    await page.keyboard.press("Enter");
    await eventually(async () => expect(await folders()).toEqual(["styles", "people", "keep/best"]));
  });

  it("is worked from the keyboard, the context menu and the palette", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab;
    await page.keyboard.press("ArrowRight");
    await expectFocus(card(page, "Ink").getByRole("link"));
    await page.keyboard.press("ArrowRight");
    await expectFocus(card(page, "Knight").getByRole("link"));
    await page.keyboard.press("f");
    await eventually(async () => expect(await app.names({ favorites_only: true })).toEqual(["ink", "knight"]));

    await card(page, "Plain").click({ button: "right" });
    await page.getByRole("menuitem", { name: "Copy LoRA syntax" }).click();
    await eventually(async () => expect(await tab.clipboard()).toBe("<lora:plain:1>"));

    await page.keyboard.press("?");
    await page.getByRole("dialog", { name: "Keyboard shortcuts" }).getByText("Select all that match").waitFor();
    await tab.checkAccessibility();
    await page.keyboard.press("Escape");
    await page.getByRole("dialog").waitFor({ state: "detached" });

    await page.keyboard.press("Control+k");
    await page.getByRole("combobox").fill("dark the");
    await tab.checkAccessibility();
    await page.keyboard.press("Enter");
    await page.locator("html[data-theme=dark]").waitFor();
    await page.keyboard.press("Control+k");
    await page.getByRole("combobox").fill("mead");
    await page.keyboard.press("Enter");
    await page.getByRole("dialog").getByRole("heading", { name: "Meadow" }).waitFor();
    await page.reload();
    await page.locator("html[data-theme=dark]").getByRole("heading", { name: "Meadow" }).waitFor();
  });
});
