import type { Page } from "playwright-core";
import { model, picture } from "../support/fixtures.ts";
import { eventually, expect } from "../support/testing.ts";
import type { GraphPage } from "../support/comfyui.ts";

export async function loraWith(path: string, words: string[], sidecar: object = {}) {
  return {
    ...model(path, { civitai: { trainedWords: words }, ...sidecar }),
    [`${path}.png`]: await picture(7, 96, 128),
  };
}

/** Puts files into ComfyUI's folders, and waits until its manager lists them. */
export async function stock({ disk, url }: GraphPage, tree: object): Promise<void> {
  await disk.write(tree);
  for (const kind of ["loras", "checkpoints", "embeddings"]) {
    expect((await (await fetch(`${url}/api/lm/${kind}/scan`)).json()).summary).toBeDefined();
  }
}

export function expectValues(graph: GraphPage, id: number, values: object): Promise<void> {
  return eventually(async () => expect(await graph.values(id)).toMatchObject(values));
}

export async function sendFromCard(manager: Page, name: string, action = "Send to ComfyUI"): Promise<void> {
  await manager.getByRole("article").filter({ hasText: name }).click({ button: "right" });
  await manager.getByRole("menuitem", { name: action, exact: true }).click();
}

/** Presses Run for a batch, and gives what the node showed in each of those runs. */
export async function runBatch({ page, url }: GraphPage, count: number, id: number): Promise<string[]> {
  const history = async () => Object.values(await (await fetch(`${url}/history`)).json());
  const before = (await history()).length;
  await page.evaluate((count) => app.queuePrompt(0, count), count);
  await eventually(async () => expect(await history()).toHaveLength(before + count));
  return (await history()).slice(before).map(({ outputs }) => outputs[id].text[0]);
}
