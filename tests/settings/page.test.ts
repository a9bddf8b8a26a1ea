import { useBrowser } from "../support/browser.ts";
import { lora } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

const open = useBrowser();

const saved = (app: TestApp, values: object) =>
  eventually(async () => expect(await app.disk.json("data/settings.json")).toMatchObject(values));

describe("the settings page", () => {
  it("adds, retypes and removes folders, and keeps several libraries", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora(), "more/oil.safetensors": lora() });
    await using tab = await open(app, "/loras/settings");
    const { page } = tab;
    const button = (name: string) => page.getByRole("button", { name, exact: true });
    const row = (text: string) => page.locator(".settings-item", { hasText: text });
    const listed = (names: string[], kind?: string) =>
      eventually(async () => expect(await app.names({ sort_by: "name" }, kind)).toEqual(names));
    const more = app.disk.path("more");

    await button("Add a folder").click();
    await page.getByLabel("Folder path").fill(`"${more}"`);
    await button("Add this folder").click();
    await listed(["ink", "oil"]);
    await page.getByLabel("Default folder: LoRAs").selectOption(more);
    await saved(app, { default_lora_root: more });
    await tab.checkAccessibility();

    await row(more).getByRole("button", { name: "LoRAs", exact: true }).click();
    await page.getByRole("menu").getByText("VAEs").click();
    await listed(["oil"], "vae");
    await row(more).getByRole("button", { name: "VAEs" }).waitFor();
    await button(`Remove ${more}`).click();
    await listed([], "vae");
    await page.locator(".toast", { hasText: "Folder removed" }).getByRole("button", { name: "Undo" }).click();
    await listed(["oil"], "vae");

    await button("New library").click();
    await page.getByRole("dialog").getByLabel("Name").fill("default");
    await button("Add").click();
    await page.getByText("A library with this name exists already.").waitFor();
    await page.getByRole("dialog").getByLabel("Name").fill("Video");
    await button("Add").click();
    await button("Switch to it").click();
    await page.getByText("No folders yet").waitFor();
    await button("Rename Video").click();
    await page.getByRole("dialog").getByRole("textbox").fill("Film");
    await page.getByRole("dialog").getByRole("button", { name: "Save" }).click();
    await row("Film").waitFor();
    await button("Switch to it").click();
    await listed(["ink"]);
    await button("Remove Film").click();
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await row("Film").waitFor({ state: "detached" });
  });

  it("finds and saves settings, keeps what it refuses on screen, and shows a new token once", async () => {
    await using app = await testApp({}, { settings: { hash_workers: "many" } });
    await using tab = await open(app, "/loras/settings?section=access");
    const { page } = tab;
    const field = (name: string) => page.getByRole("main").getByLabel(name, { exact: true });
    const type = (name: string, text: string) => field(name).fill(text).then(() => field(name).blur());
    const search = async (text: string, sections: string[]) => {
      await page.getByRole("searchbox").fill(text);
      await eventually(async () =>
        expect(await page.locator(".settings-section > h2").allTextContents()).toEqual(sections)
      );
    };
    await eventually(async () => expect((await field("Allowed hosts").boundingBox())!.y).toBeLessThan(900));
    await page.getByText(/^hash_workers: .*The default is used/).waitFor();

    await search("BLUR nsfw", ["Display"]);
    await field("Blur mature (NSFW) pictures").click();
    await field("Card size").selectOption("compact");
    await saved(app, { blur_mature_content: false, display_density: "compact" });
    await search("no such thing anywhere", []);
    await page.getByText("No setting matches").waitFor();

    await search("hash_workers", ["Hashing"]);
    await type("Workers", "1.5");
    await page.getByText("Enter a whole number from 0 to 256.").waitFor();
    await type("Workers", "2");
    await type("Speed limit in MB per second", "80");
    await field("Pause hashing").click();
    await saved(app, { hash_workers: 2, hash_limit_mb_per_second: 80, hash_paused: true });

    await search("allowed hosts", ["Access"]);
    await type("Trusted computers", "192.0.2.0/24\n192.0.2");
    await page.getByText("Not saved: “192.0.2” is not understood").waitFor();
    await type("Allowed hosts", " nas.example \n\nnas.example\nmodels.example:8188");
    await saved(app, { allowed_hosts: ["nas.example", "models.example:8188"] });
    expect(await field("Trusted computers").inputValue()).toBe("192.0.2.0/24\n192.0.2");
    expect(app.services.settings.values.trusted_clients).toEqual([]);

    await page.getByRole("button", { name: "Create a new token" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Create a new token" }).click();
    expect(await page.locator(".new-token").textContent()).toBe(await app.services.token.value());
    await tab.checkAccessibility();

    await search("language", ["Language"]);
    await page.getByRole("combobox", { name: "Language" }).selectOption("he");
    await page.locator("html[dir=rtl][data-ready]").waitFor({ state: "attached" });
    expect(await page.content()).not.toContain(await app.services.token.value());
  });
});
