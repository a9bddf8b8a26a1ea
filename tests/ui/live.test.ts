import { once } from "node:events";
import { useBrowser } from "../support/browser.ts";
import { lora } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { button, card, expectCards, LIBRARY, NAMES } from "./support.ts";

const open = useBrowser();

describe("an open page", () => {
  it("asks for a folder on the first run, and fills as it is scanned", async () => {
    await using app = await testApp({ "mine/ComfyUI/models/loras/ink.safetensors": lora() });
    await using tab = await open(app);
    const { page } = tab;
    await button(page, "Add a folder").click();
    await page.getByLabel("Folder path").fill(`"${app.disk.path("mine")}"`);
    await page.keyboard.press("Enter");
    await button(page, "ComfyUI").click();
    await page.getByText("Will be added as").waitFor();
    await tab.checkAccessibility();
    await button(page, "Add this folder").click();
    await expectCards(page, ["ink"]);
  });

  it("follows changes from elsewhere, and shows a job until it is cancelled", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab;
    await app.disk.write({ "loras/new.safetensors": lora() });
    await app.rescan();
    await app.post("loras/save-metadata", { file_path: (await app.item("ink")).file_path, model_name: "Zen Ink" });
    await expectCards(page, ["Knight", "new", "Plain", "Watercolor", "Watercolor", "Zen Ink"]);

    const job = app.services.jobs.start({ type: "scan", scope: "checkpoints", total: 8 }, async (control) => {
      control.record({ item: "/models/torn.ckpt", outcome: "failed", reason: "It is cut short." });
      const reports = setInterval(() => control.progress({ done: 2 }), 50);
      await once(control.signal, "abort");
      clearInterval(reports);
    });
    await button(page, "Activity").click();
    const panel = page.getByRole("dialog", { name: "Activity" });
    await panel.getByText("2 of 8").waitFor();
    await panel.getByText(/left$/).waitFor();
    await tab.checkAccessibility();
    await button(panel, "Cancel: Scanning · Checkpoints").click();
    await button(panel, "1 failed").click();
    await panel.getByText("It is cut short.").waitFor();
    expect(job.state.status).toBe("cancelled");
  });

  it("shows a lost connection, and loses no note to it, nor to a closed tab", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app);
    const { page } = tab, notes = page.getByLabel("Notes"), port = Number(new URL(app.url).port);
    const saved = (text: string) => eventually(async () => expect((await app.item("ink")).notes).toBe(text));
    tab.expectErrors(/ERR_CONNECTION|ERR_EMPTY_RESPONSE|ERR_INCOMPLETE|WebSocket/);
    await card(page, "Ink").click();
    await notes.fill("best at 0.7");
    await page.getByRole("status").getByText("Saved").waitFor();
    await saved("best at 0.7");

    await app.stop();
    await page.getByText("The connection was lost").waitFor();
    await notes.fill("best at 0.8");
    await page.getByText("Not saved yet").waitFor();
    await button(page, "Close").click();
    await app.start(port);
    await page.getByText("The connection was lost").waitFor({ state: "detached" });
    await saved("best at 0.8");

    await card(page, "Ink").click();
    await eventually(async () => expect(await notes.inputValue()).toBe("best at 0.8"));
    await app.stop();
    await notes.fill("best at 0.9");
    await page.goto("about:blank");
    await app.start(port);
    await app.post("loras/save-metadata", { file_path: (await app.item("ink")).file_path, notes: "from the phone" });
    await tab.visit("/loras");
    await saved("from the phone\n\nbest at 0.9");
  });

  it("fits a phone, from right to left", async () => {
    await using app = await testApp(LIBRARY, { settings: { language: "he" } });
    await app.disk.write({ "loras/styles/ink.example.1.png": LIBRARY["loras/styles/ink.png"] });
    await using tab = await open(app, "/loras", { viewport: { width: 375, height: 720 }, hasTouch: true });
    const { page } = tab;
    const overflow = () => page.locator("main").evaluate((main) => main.scrollWidth - main.clientWidth);
    await expectCards(page, NAMES);
    const [first, second] = await Promise.all(["Ink", "Knight"].map((name) => card(page, name).boundingBox()));
    expect(first!.x).toBeGreaterThan(second!.x);
    expect(await overflow()).toBe(0);

    await page.locator(".toolbar button").first().tap();
    await page.getByRole("link", { name: "styles 3" }).tap();
    await card(page, "Ink").tap();
    await page.getByText("1 / 2").waitFor();
    for (const [type, clientX] of [["pointerdown", 60], ["pointerup", 260]] as const) {
      await page.locator(".stage-picture").dispatchEvent(type, { clientX, clientY: 300, pointerType: "touch" });
    }
    await page.getByText("2 / 2").waitFor();
    expect(await overflow()).toBe(0);
    await tab.checkAccessibility();
  });

  it("has a login page that leads on to the page that was asked for", async () => {
    await using app = await testApp(LIBRARY);
    await using tab = await open(app, "/loras/login?next=/checkpoints");
    const { page } = tab;
    tab.expectErrors(/status of 401/);
    await page.getByLabel("Access token").fill("guess");
    await button(page, "Log in").click();
    await page.getByText("That is not the token.").waitFor();
    await tab.checkAccessibility();
    await page.getByLabel("Access token").fill(await app.services.token.value());
    await button(page, "Log in").click();
    await expectCards(page, ["Meadow"]);
  });
});
