import { median } from "../../scripts/bench/harness.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import type { Scenario } from "./rig.ts";

const CLIENTS = 50;

export const crowd: Scenario = async (rig, quick) => {
  await rig.addModels(2000);
  await rig.start();
  await rig.call("loras/scan");
  const models = await rig.list();
  const seconds = quick ? 5 : 60, end = Date.now() + seconds * 1000;
  const times: number[] = [], faults = new Set<string>();
  const read = async (path: string) => {
    const reply = await fetch(rig.url + path);
    await reply.bytes();
    return reply;
  };

  const client = async (own: ModelItem) => {
    const requests = [
      () => rig.call(`loras/list?page_size=100&sort_by=date&page=${1 + Math.floor(rig.random() * 20)}`),
      () => rig.call(`loras/list?search=${rig.pick(models).file_name}&fuzzy_search=true`),
      () => rig.call("loras/top-tags"),
      () => read(rig.pick(models).thumbnail_url),
      () => read("/loras"),
      () => rig.edit(own),
    ];
    while (Date.now() < end) {
      const started = performance.now();
      const { status } = await rig.pick(requests)().catch((error) => ({ status: error }));
      times.push(performance.now() - started);
      if (status !== 200) faults.add(`A request was answered with ${status}.`);
    }
  };
  await Promise.all(models.slice(0, CLIENTS).map(client));
  return {
    tried: `${CLIENTS} clients for ${seconds} s: ${times.length} requests, median ${Math.round(median(times))} ms`,
    faults: [...faults, ...await rig.audit()],
  };
};
