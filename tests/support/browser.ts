// Real Chromium, shared by the tests of one file.
import { AxeBuilder } from "@axe-core/playwright";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { launchChromium } from "../../scripts/chromium.ts";
import { after, expect } from "./testing.ts";

const PATIENCE_MS = 60_000;

/** A page that fails its test, when it is disposed of, if anything went wrong in it. */
export class Tab implements AsyncDisposable {
  readonly #errors: string[] = [];
  readonly #expected: RegExp[] = [];

  constructor(readonly page: Page, private readonly origin: string) {
    page.on("pageerror", (error) => this.#errors.push(error.stack ?? error.message));
    page.on("console", (message) => {
      if (message.type() === "error") this.#errors.push(`${message.text()} (${message.location().url})`);
    });
  }

  /** Loads a page and waits until its script has taken over. */
  async visit(path: string): Promise<void> {
    await this.page.goto(this.origin + path);
    await this.page.locator("html[data-ready], html:not(:has(#boot))").waitFor({ state: "attached" });
  }

  /** For a test that provokes errors, such as a refused request. */
  expectErrors(pattern: RegExp): void {
    this.#expected.push(pattern);
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** axe must find nothing serious, in either theme. */
  async checkAccessibility(): Promise<void> {
    for (const colorScheme of ["dark", "light"] as const) {
      await this.page.emulateMedia({ colorScheme });
      const axe = new AxeBuilder({ page: this.page }).setLegacyMode().options({ resultTypes: ["violations"] });
      // Only colours differ between the themes.
      const { violations } = await (colorScheme === "dark" ? axe.withRules("color-contrast") : axe).analyze();
      const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical")
        .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
      expect(serious, `accessibility in the ${colorScheme} theme:\n${serious.join("\n")}`).toEqual([]);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const errors = this.#errors.filter((error) => !this.#expected.some((pattern) => pattern.test(error)));
    await this.page.context().close();
    expect(errors, `errors in the browser's console:\n${errors.join("\n")}`).toEqual([]);
  }
}

/** Call it once, at the top of a test file. What it returns opens a tab with its own cookies and storage. */
export function useBrowser() {
  let browser: Promise<Browser> | undefined;
  after(async () => await (await browser)?.close());

  return async (server: { url: string }, path = "/loras", options: BrowserContextOptions = {}): Promise<Tab> => {
    const context = await (await (browser ??= launchChromium())).newContext({
      viewport: { width: 1440, height: 900 },
      permissions: ["clipboard-read", "clipboard-write"],
      reducedMotion: "reduce",
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    const tab = new Tab(await context.newPage(), server.url);
    await tab.visit(path);
    return tab;
  };
}
