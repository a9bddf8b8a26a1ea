import type { Rig } from "./rig.ts";

/** `run` gives the program's answer, which must match. It throws if the program fails. */
export type Trial = [name: string, answer: RegExp, run: () => Promise<string>];

export async function sent(rig: Rig, path: string, body?: object): Promise<string> {
  const { status, json } = await rig.call(path, body);
  if (status >= 500) throw new Error(`${status} ${json.error}`);
  return JSON.stringify(json);
}
