import type { Locator, Page } from "playwright-core";
import { model, picture } from "../support/fixtures.ts";
import { eventually, expect } from "../support/testing.ts";

export const PICTURE = await picture("preview", 60, 80, "image/png");

const watercolor = (id: number, name: string) => ({
  model_name: "Watercolor",
  base_model: "SDXL 1.0",
  tags: ["style", "painting"],
  civitai: {
    id,
    modelId: 7,
    name,
    trainedWords: ["wtrclr", "paper texture"],
    description: "<p>Softer edges.</p>",
    creator: { username: "ann" },
    model: { allowNoCredit: false, allowCommercialUse: ["Image"] },
  },
});

/** Five LoRAs and a checkpoint. */
export const LIBRARY = {
  ...model("loras/styles/ink", {
    model_name: "Ink",
    base_model: "Pony",
    tags: ["style"],
    favorite: true,
    notes: "best at 0.6",
    usage_tips: '{"strength":0.6}',
    civitai: { trainedWords: ["sumi-e"] },
  }),
  "loras/styles/ink.png": PICTURE,
  ...model("loras/people/knight", { model_name: "Knight", base_model: "Pony", tags: ["armor"], preview_nsfw_level: 8 }),
  "loras/people/knight.png": PICTURE,
  ...model("loras/plain", { model_name: "Plain" }),
  ...model("loras/styles/wet/water_v1", watercolor(1, "v1")),
  ...model("loras/styles/wet/water_v2", { ...watercolor(2, "v2"), modelDescription: "<p>Wet on wet.</p>" }),
  ...model("checkpoints/meadow", { model_name: "Meadow" }),
};
export const NAMES = ["Ink", "Knight", "Plain", "Watercolor", "Watercolor"];

export const card = (page: Page, name: string): Locator => page.getByRole("article", { name, exact: true });

export const button = (within: Page | Locator, name: string | RegExp): Locator =>
  within.getByRole("button", { name, exact: true });

export function expectCards(page: Page, names: string[]): Promise<void> {
  return eventually(async () => expect(await page.locator("article .card-link").allTextContents()).toEqual(names));
}

export async function choose(page: Page, opener: string | RegExp, item: string): Promise<void> {
  await button(page, opener).click();
  await page.getByRole("menu").getByText(item, { exact: true }).click();
}

export function expectFocus(element: Locator): Promise<void> {
  return element.and(element.page().locator(":focus")).waitFor();
}

/** A short WebM, made by the browser itself. */
export async function recordVideo(page: Page): Promise<Uint8Array> {
  const bytes = await page.evaluate(async () => {
    const context = document.createElement("canvas").getContext("2d")!, chunks: Blob[] = [];
    const recorder = new MediaRecorder(context.canvas.captureStream(), { mimeType: "video/webm" });
    recorder.ondataavailable = ({ data }) => data.size > 0 && chunks.push(data);
    recorder.start(50);
    for (let frame = 0; chunks.length < 4; frame++) {
      context.fillRect(frame % 300, 0, 1, 100);
      await new Promise(requestAnimationFrame);
    }
    recorder.stop();
    return [...await new Blob(chunks).bytes()];
  });
  return Uint8Array.from(bytes);
}
