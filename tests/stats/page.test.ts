import { useBrowser } from "../support/browser.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { use, usedLibrary } from "./support.ts";

const open = useBrowser();

describe("the statistics page", () => {
  it("leads from each chart to the models behind it", async () => {
    await using app = await usedLibrary();
    await using tab = await open(app, "/statistics");
    const { page } = tab;
    const chart = (name: string) => page.locator("section", { has: page.getByRole("img", { name, exact: true }) });
    const follow = async (name: string, link: string | RegExp, cards: string[]) => {
      await chart(name).getByRole("link", { name: link }).click();
      await eventually(async () => expect(await page.locator("article .card-link").allTextContents()).toEqual(cards));
      await page.goBack();
    };
    expect(await page.locator("main svg[role=img]").count()).toBe(8);
    const widths = await chart("Base models").locator("rect").evaluateAll((bars) =>
      bars.map((bar) => bar.getBoundingClientRect().width)
    );
    expect(widths[0]! / widths[1]!).toBeCloseTo(3, 1);
    await tab.checkAccessibility();

    await follow("Storage by kind", "Checkpoints", ["meadow"]);
    await follow("Base models", "Pony", ["ink", "loose", "oil"]);
    await follow("Tags", "Ink & <b>", ["ink"]);
    await follow("Storage by folder", "Not in a subfolder", ["loose"]);
    await follow("Never used", "2 models", ["fox", "loose"]);
    await follow("Usage over time", /: 1 use$/, ["oil"]);
    await page.getByLabel("Period").selectOption("12-months");
    await eventually(async () => expect(await page.locator(".columns > div > *").count()).toBe(12));

    await use(app, "fox", "", 1);
    await app.rescan();
    await app.post("settings", { model_name_display: "file_name" });
    await chart("Never used").getByRole("link", { name: "1 model" }).waitFor();

    await page.getByRole("tab", { name: "VAEs" }).click();
    await page.getByText("No use has been counted yet").waitFor();
    await chart("Largest").getByRole("link", { name: "clear" }).click();
    await page.getByRole("dialog").getByRole("heading", { name: "clear" }).waitFor();
  });

  it("says what to do when there are no models", async () => {
    await using app = await testApp();
    await using tab = await open(app, "/statistics");
    await tab.page.getByRole("link", { name: "Add a folder" }).click();
    await tab.page.getByText("No folders yet").waitFor();
  });
});
