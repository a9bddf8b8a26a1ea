/** The pages in Chromium: the script of a first load, the cards in the DOM, and the time from a key to new cards. */
import type { Browser, Page } from "playwright-core";
import { launchChromium } from "../chromium.ts";
import { type Benchmark, BenchServer, configFolder, type Figure, median } from "./harness.ts";
import { PLANTED_WORD } from "./synthetic.ts";

const SEARCHES = [PLANTED_WORD, "kami", "rozu", "ba", "1234", "tevo", "lumo", "water 70", "sip", "nada", "fero"];
const BETWEEN_SEARCHES_MS = 1000;
const PLACES = [0.5, 0.1, 0.9, 0.3, 0.7, 1, 0.2];

async function openGrid(browser: Browser, url: string, viewport = { width: 1440, height: 900 }): Promise<Page> {
  const page = await browser.newPage({ viewport });
  await page.goto(`${url}/loras`, { waitUntil: "networkidle" });
  return page;
}

function scriptKilobytes(page: Page): Promise<number> {
  return page.evaluate(() =>
    (performance.getEntriesByType("resource") as PerformanceResourceTiming[])
      .filter(({ name }) => name.endsWith(".js")).reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0) / 1024
  );
}

/** From the input event of the last key to the end of the frame that draws the new list. */
function typingMilliseconds(page: Page, text: string): Promise<number> {
  return page.evaluate(async (text) => {
    const field = document.querySelector<HTMLInputElement>("[role=searchbox]")!;
    const count = (): string => document.querySelector(".toolbar-count")!.textContent;
    const started = performance.now(), before = count();
    field.value = text;
    field.dispatchEvent(new InputEvent("input", { bubbles: true }));
    while (count() === before) await new Promise(requestAnimationFrame);
    await new Promise((resolve) => setTimeout(resolve));
    return performance.now() - started;
  }, text);
}

/** No search is repeated, so the server has remembered none of them. */
async function typingTimes(page: Page): Promise<number[]> {
  const times: number[] = [];
  for (const text of SEARCHES) {
    times.push(await typingMilliseconds(page, text));
    await page.waitForTimeout(BETWEEN_SEARCHES_MS);
    await typingMilliseconds(page, "");
    await page.waitForTimeout(BETWEEN_SEARCHES_MS);
  }
  return times;
}

/** Drags the scrollbar to places all over the list. */
function jumpAround(page: Page): Promise<{ times: number[]; mostCards: number }> {
  return page.evaluate(async (places) => {
    const scroller = document.querySelector(".library-scroll")!, times: number[] = [];
    const firstName = (): unknown => document.querySelector(".card")!.ariaLabel;
    const height = scroller.scrollHeight;
    let mostCards = 0;
    for (const place of places) {
      const started = performance.now(), before = firstName();
      scroller.scrollTop = place * scroller.scrollHeight;
      do {
        await new Promise(requestAnimationFrame);
        mostCards = Math.max(mostCards, document.querySelectorAll(".card").length);
      } while (firstName() === before || document.querySelector("div.card"));
      times.push(performance.now() - started);
      if (scroller.scrollHeight !== height) throw new Error("The list changed its height while it was scrolled.");
    }
    return { times, mostCards };
  }, PLACES);
}

const benchmark: Benchmark = async ({ command, scratch, library, sizes }) => {
  await using browser = await launchChromium();
  const figures: Figure[] = [];
  let atSmall: Figure["against"];
  for (const size of [sizes.small, sizes.large]) {
    const config = await configFolder(scratch, { folder_paths: { loras: [await library(size)] }, hash_paused: true });
    await using server = new BenchServer(command, config);
    await server.secondsUntil<{ scanning: boolean; counts: { listed: number } }>(
      "loras/status",
      ({ scanning, counts }) => !scanning && counts.listed === size,
    );
    await using page = await openGrid(browser, server.url);
    const script = await scriptKilobytes(page), { times } = await jumpAround(page);
    const typing = await typingTimes(page);
    if (!atSmall) {
      atSmall = { name: `at ${size}`, value: median(typing) };
      continue;
    }
    await server.call("settings", { display_density: "compact" });
    await using widest = await openGrid(browser, server.url, { width: 3840, height: 2160 });
    const { mostCards } = await jumpAround(widest);
    figures.push(
      { name: "Compressed script of a first load", value: script, unit: "KB", against: { name: "limit", value: 150 } },
      {
        name: "Most cards in the DOM, small on 4K",
        value: mostCards,
        unit: "",
        against: { name: "limit", value: 400 },
      },
      { name: `Last key to new cards at ${size}`, value: median(typing), unit: "ms", against: atSmall },
      { name: "The slowest of those searches", value: Math.max(...typing), unit: "ms" },
      { name: `Scrollbar jump to cards at ${size}`, value: median(times), unit: "ms" },
    );
  }
  return figures;
};
export default benchmark;
