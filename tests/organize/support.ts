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

export const rename = (app: TestApp, name: string, new_file_name: string) =>
  app.post("loras/rename", { file_path: at(app, name), new_file_name });

export const move = (app: TestApp, name: string, folder: string, more: object = {}) =>
  app.post("loras/move_model", { file_path: at(app, name), target_path: app.disk.path(`loras/${folder}`), ...more });

export const remove = (app: TestApp, name: string) => app.post("loras/delete", { file_path: at(app, name) });

/** The files below a folder that are not in the trash. */
export async function visible(app: TestApp, folder = "loras"): Promise<string[]> {
  return (await app.disk.files(folder)).filter((file) => !file.startsWith(".lm-trash/"));
}
