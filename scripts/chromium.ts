import { delimiter } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { tryStat } from "../src/files/read.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

/** The browser that `CHROMIUM` names, else the one on PATH, else the installed Google Chrome. */
export async function launchChromium(): Promise<Browser> {
  const onPath = NAMES.flatMap((name) =>
    (Deno.env.get("PATH") ?? "").split(delimiter).map((folder) => `${folder}/${name}`)
  );
  for (const executablePath of [Deno.env.get("CHROMIUM") ?? [], onPath].flat()) {
    if (await tryStat(executablePath)) return await chromium.launch({ executablePath });
  }
  return await chromium.launch({ channel: "chrome" });
}
