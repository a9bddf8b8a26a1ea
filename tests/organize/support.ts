import type { TestApp } from "../support/test_app.ts";
import { expect } from "../support/testing.ts";

/** The absolute path of a LoRA, from its folder and stem. */
export const at = (app: TestApp, name: string): string => app.disk.path(`loras/${name}.safetensors`);

export const edit = (app: TestApp, name: string, fields: object) =>
  app.post("loras/save-metadata", { file_path: at(app, name), ...fields });

export const undo = (app: TestApp, { operation_id }: { operation_id: string }) =>
  app.post(`history/${operation_id}/undo`);

/** The status and the message of a request that must fail. */
export async function refused(app: TestApp, path: string, body: unknown = {}): Promise<string> {
  const { status, json } = await app.request("POST", path, { body });
  expect(json.success, JSON.stringify(json)).toBe(false);
  return `${status} ${json.error}`;
}
