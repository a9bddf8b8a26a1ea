import { useBrowser } from "../support/browser.ts";
import { lora, picture } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { enqueue, untilBytes, weights } from "./support.ts";

const open = useBrowser();

describe("in the browser", () => {
  it("a pasted address becomes, through a cut connection, a card with its preview", async () => {
    await using net = await StandIn.start();
    const bytes = weights(), images = [{ bytes: await picture("ink", 90, 120) }];
    const files = [{ name: "ink.safetensors", bytes: lora() }, { name: "ink_small.safetensors", bytes }];
    net.publish({ id: 1, name: "Ink <b>Wash</b>", versions: [{ name: "v2" }, { name: "v1", files, images }] });
    net.storage.fail(/files/, { cutAfter: 100_000 });
    await using app = await testApp({ "loras/": "" }, net.options());
    await using tab = await open(app);
    const { page } = tab;

    await page.evaluate(() => navigator.clipboard.writeText("https://civitai.com/models/1/ink-wash"));
    await page.keyboard.press("ControlOrMeta+v");
    const dialog = page.getByRole("dialog", { name: "Download a model" });
    await dialog.getByRole("radio", { name: /^v1/ }).check();
    await dialog.getByRole("combobox", { name: "File" }).selectOption({ index: 1 });
    await dialog.getByText(app.disk.path("loras/SDXL 1.0/style/ink_small.safetensors")).waitFor();
    await dialog.getByText(/B free$/).waitFor();
    await tab.checkAccessibility();
    await dialog.getByRole("button", { name: "Download", exact: true }).click();

    const preview = page.getByRole("article").filter({ hasText: "Ink <b>Wash</b>" }).locator("img");
    await eventually(async () => expect(await preview.evaluate((img: HTMLImageElement) => img.naturalWidth)).toBe(90));
    expect(net.storage.seen(/files/).map(({ headers }) => headers.range)).toEqual([undefined, "bytes=100000-"]);
    expect(await Deno.readFile(app.disk.path("loras/SDXL 1.0/style/ink_small.safetensors"))).toEqual(bytes);
  });

  it("downloads are paused, reordered and retried, and a refusal leads to the key", async () => {
    await using net = await StandIn.start();
    for (const [id, name] of ["First", "Second"].entries()) {
      net.publish({ id: id + 1, name, versions: [{ bytes: weights() }] });
    }
    net.storage.fail(/files/, { stallAfter: 150_000 });
    await using app = await testApp({ "loras/": "" }, net.options({ download_concurrency: 1 }));
    await untilBytes(app, await enqueue(app, 1), 150_000);
    await app.post("downloads/add", { link: "2", name: "Second" });
    await using tab = await open(app, "/loras/downloads");
    const { page } = tab, button = (name: string) => page.getByRole("button", { name, exact: true });
    const queue = page.getByRole("region", { name: "Queue" }).getByRole("listitem");

    await button("Move up: Second").click();
    await queue.first().getByText("Second").waitFor();
    net.requiredKey = "k3y";
    await button("Pause: First").click();
    await page.getByText(/Civitai asks for a login/).waitFor();
    await queue.getByText("Paused").waitFor();
    await tab.checkAccessibility();

    await page.getByRole("link", { name: "Enter a key" }).click();
    await page.getByLabel("Civitai API key", { exact: true }).fill("k3y");
    await page.keyboard.press("Enter");
    await button("Test").click();
    await page.getByText("The key works. It belongs to mei.").waitFor();
    await page.goBack();
    await button("Try again: Second").click();
    await button("Resume: First").click();
    await page.getByText("Nothing is downloading").waitFor();
    expect((await app.list()).map(({ model_name }) => model_name)).toEqual(["First", "Second"]);
  });

  it("metadata is fetched, an update is shown, ignored and downloaded, and scripts do not run", async () => {
    await using net = await StandIn.start();
    const bytes = lora(), earlyAccessEndsAt = new Date(Date.now() + 2.5 * 86_400_000).toISOString();
    const description = '<p>Strokes</p><img src="/x" onerror="document.title = 1"><script>document.title = 1</script>';
    const early = { id: 13, name: "v3", baseModel: "Pony", availability: "EarlyAccess", earlyAccessEndsAt };
    net.publish({ description, versions: [early, { id: 12, name: "v2" }, { id: 11, bytes }] });
    await using app = await testApp({ "loras/ink.safetensors": bytes }, net.options());
    await using tab = await open(app);
    const { page } = tab, card = page.getByRole("article").first();
    tab.expectErrors(/404.*\/x\)/);

    await card.click({ button: "right" });
    await page.getByRole("menuitem", { name: "Fetch metadata" }).click();
    await card.getByText("Ink Wash").click({ button: "right" });
    await page.getByRole("menuitem", { name: "Check for updates" }).click();
    await card.getByText("Update", { exact: true }).waitFor();
    await card.getByText("Ink Wash").click();
    const view = page.getByRole("dialog", { name: "Ink Wash" });
    await view.getByText("Strokes").waitFor({ state: "attached" });
    expect([await view.locator("[onerror], script").count(), await page.title()]).toEqual([
      0,
      expect.not.stringMatching(/^1$/),
    ]);

    await view.getByRole("tab", { name: "Versions" }).click();
    await view.getByText("Early access: 3 days left").waitFor();
    await tab.checkAccessibility();
    await view.getByRole("button", { name: "Ignore v2" }).click();
    await view.getByText("Ignored").waitFor();
    expect(await app.names({ update_available_only: true })).toEqual([]);
    await view.getByRole("button", { name: "Download: v2" }).click();
    await page.getByRole("dialog", { name: "Download a model" }).getByRole("button", { name: "Download", exact: true })
      .click();
    await view.getByRole("button", { name: "Delete: v2" }).click();
    await page.getByText("v2 is in the trash").waitFor();
    expect(await app.names()).toEqual(["ink"]);
  });
});
