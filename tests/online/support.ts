import { randomFillSync } from "node:crypto";
import { encodeSafetensors } from "../../src/formats/safetensors.ts";
import type { DownloadItem } from "../../src/http/routes/online/download_item.ts";
import type { TestApp } from "../support/test_app.ts";
import { eventually, expect } from "../support/testing.ts";

/** A valid model file that is large enough to be cut in the middle. */
export function weights(length = 300_000): Uint8Array<ArrayBuffer> {
  return encodeSafetensors({ weight: [length / 2] }, {}, randomFillSync(new Uint8Array(length)));
}

/** Downloads into the top of the default root, and gives the row as it ended. */
export async function download(app: TestApp, link: string | number, more: object = {}): Promise<DownloadItem> {
  return (await app.post("downloads/add", { link: String(link), folder: "", wait: true, ...more })).item;
}

export async function enqueue(app: TestApp, link: string | number): Promise<string> {
  return (await download(app, link, { wait: false })).download_id;
}

export function untilBytes(app: TestApp, id: string, bytes: number): Promise<void> {
  return eventually(async () => expect((await app.get(`download-progress/${id}`)).bytes_downloaded).toBe(bytes));
}
