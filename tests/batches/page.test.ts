import { useBrowser } from "../support/browser.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { png } from "./assets.ts";

const open = useBrowser();
const PROMPT = "<img src=x> a cat";

describe("the Batches page", () => {
  it("shows a folder's items and follows its files", async () => {
    await using app = await testApp({
      "shots, 1/cat.src.png": png(),
      "shots, 1/cat.txt": { positive: PROMPT, frames: ["79"] },
      "shots, 1/dog.src.png": png(),
      "shots, 1/index.json": { default: { positive: "a dog", negative: "blur", frames: [3, 0] } },
      ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`shots, 1/done/dog_0000${n}_.png`, png()])),
    });
    await using tab = await open(app, "/loras/batches");
    const { page } = tab;
    const button = (name: string) => page.getByRole("button", { name, exact: true });
    const [cat, dog] = [page.getByRole("article", { name: "cat" }), page.getByRole("article", { name: "dog" })];

    await button("Choose a folder").click();
    await page.getByRole("dialog").getByRole("textbox").fill(app.disk.path("shots, 1"));
    await page.getByRole("dialog").locator("[type=submit]").click();
    await cat.getByText("80 frames: use 80 instead of 79 to get 81").waitFor();
    await dog.getByRole("img", { name: "Kept: 1, Generated: 2–4, Kept: 5" }).waitFor();
    await cat.getByRole("button", { name: "Details" }).click();
    await cat.getByRole("row", { name: `positive ${PROMPT} Its own file cat.txt` }).waitFor();
    await cat.getByRole("row", { name: "negative blur The fallback entry index.json" }).waitFor();
    await tab.checkAccessibility();

    await page.getByRole("link", { name: /Needs fixing/ }).click();
    await dog.waitFor({ state: "detached" });
    await app.disk.write({ "shots, 1/cat.txt": { frames: ["80"] } });
    await page.getByRole("link", { name: "Show all items" }).click();
    await cat.getByRole("img", { name: "Kept: 1, Generated: 2–81" }).waitFor();
    await page.getByRole("main").getByRole("searchbox").fill("CAT");
    await dog.waitFor({ state: "detached" });
    await page.getByRole("main").getByRole("searchbox").fill("");

    tab.expectErrors(/400/);
    await button("Options").click();
    await page.getByLabel("Default frame rate").fill("fast");
    await button("Apply").click();
    await page.getByRole("alert").getByText("frames per second").waitFor();
    await page.getByLabel("Default frame rate").fill("24");
    await page.getByLabel("Folder of results").fill("done");
    await button("Apply").click();
    await dog.getByText("Finished").waitFor();
    await dog.getByText("5 frames at 24 fps").waitFor();

    await tab.visit("/loras/batches");
    await page.getByRole("link", { name: "shots, 1" }).click();
    await dog.getByText("Ready").waitFor();
  });

  it("says what is wrong with a folder, and recovers by itself", async () => {
    await using app = await testApp({});
    await using tab = await open(app, `/loras/batches?${new URLSearchParams({ folder: app.disk.path("b") })}`);
    const { page } = tab;
    tab.expectErrors(/404/);
    await page.getByText("is not a folder").waitFor();
    await app.disk.write({ "b/notes.png": png() });
    await page.getByText("This folder has no items").waitFor();

    const items = Array.from({ length: 101 }, (_, n) => [`b/${n}.src.png`, png()]);
    await app.disk.write({ "b/index.json": "{\n,", ...Object.fromEntries(items) });
    await page.getByRole("button", { name: "Show more" }).click();
    await page.getByRole("article").nth(100).waitFor();
    expect(await page.getByText("index.json, line 2").count()).toBe(1);
  });
});
