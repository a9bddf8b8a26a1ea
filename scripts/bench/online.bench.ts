/** Look-ups and downloads against the loopback stand-in. */
import { createHash } from "node:crypto";
import { MIB } from "../../src/formats/limits.ts";
import type { FetchReply } from "../../src/http/routes/online/metadata.ts";
import type { ModelPage } from "../../src/http/wire/model_item.ts";
import { lora } from "../../tests/support/fixtures.ts";
import { StandIn } from "../../tests/support/stand_in.ts";
import {
  type BenchContext,
  type Benchmark,
  BenchServer,
  configFolder,
  type Figure,
  median,
  milliseconds,
} from "./harness.ts";

const ROUNDS = 3;
const AN_HOUR_AGO = new Date(Date.now() - 3_600_000);

async function serve({ command, scratch }: BenchContext, net: StandIn, root: string): Promise<BenchServer> {
  const config = await configFolder(scratch, { folder_paths: { loras: [root] }, watch_folders: "off" });
  const server = new BenchServer(command, config, net.env);
  await server.secondsUntil("health-check", () => true);
  await server.call("loras/scan");
  return server;
}

async function lookUps(context: BenchContext, net: StandIn): Promise<Figure[]> {
  const count = context.sizes.small, root = await Deno.makeTempDir({ dir: context.scratch });
  for (let index = 0; index < count; index++) {
    const bytes = lora(), path = `${root}/${index}.safetensors`;
    net.publish({ versions: [{ bytes }] });
    Deno.writeFileSync(path, bytes);
    Deno.utimeSync(path, AN_HOUR_AGO, AN_HOUR_AGO);
  }
  await using server = await serve(context, net, root);
  await server.call("hashing/finish", {});
  const { updated, elapsed_seconds, failures, not_found } = await server.call<FetchReply>(
    "loras/fetch-all-civitai",
    {},
  );
  const { total } = await server.call<ModelPage>("loras/list?search=Ink Wash");
  if (updated !== count || total !== count) {
    throw new Error(`Only ${updated} of ${count} models were identified.`, { cause: { failures, not_found } });
  }
  const byHash = net.civitai.seen(/by-hash/).length, against = { name: "one for each model", value: count };
  return [
    { name: `hash look-ups for ${count} models`, value: byHash, unit: "requests", against },
    { name: "descriptions, tags and creators", value: net.civitai.requests.length - byHash, unit: "requests", against },
    { name: "models saved, with previews", value: count / elapsed_seconds, unit: "a second" },
  ];
}

/** Sends one block again and again on a bare socket, so that the server takes little of the machine. */
function fileServer(block: Uint8Array): Disposable & { url: string } {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const answer = async (connection: Deno.Conn): Promise<void> => {
    using _ = connection;
    const request = new Uint8Array(8192);
    await connection.read(request);
    const blocks = Number(/\/(\d+)/.exec(new TextDecoder().decode(request))![1]);
    const head = `HTTP/1.1 200 OK\r\nContent-Length: ${blocks * block.length}\r\nConnection: close\r\n\r\n`;
    for (let rest of [new TextEncoder().encode(head), ...Array<Uint8Array>(blocks).fill(block)]) {
      while (rest.length > 0) rest = rest.subarray(await connection.write(rest));
    }
  };
  void (async () => {
    for await (const connection of listener) await answer(connection);
  })();
  return { url: `http://127.0.0.1:${listener.addr.port}`, [Symbol.dispose]: () => listener.close() };
}

function secondsOf(program: string, ...args: string[]): Promise<number> {
  return milliseconds(async () => {
    if (!(await new Deno.Command(program, { args }).output()).success) throw new Error(`${program} failed.`);
  }).then((time) => time / 1000);
}

async function downloads(context: BenchContext, net: StandIn): Promise<Figure[]> {
  const megabytes = context.quick ? 512 : 4096, block = new Uint8Array(MIB).map((_, index) => index * 31 >> 3);
  using files = fileServer(block);
  const ours = async (size: number): Promise<{ seconds: number; peak: number }> => {
    const hash = createHash("sha256");
    for (let index = 0; index < size; index++) hash.update(block);
    const file = { sizeKB: size * 1024, hashes: { SHA256: hash.digest("hex") }, downloadUrl: `${files.url}/${size}` };
    const { id } = net.publish({ versions: [{ files: [{ name: "large.safetensors", bytes: block, ...file }] }] });
    const root = await Deno.makeTempDir({ dir: context.scratch });
    await using server = await serve(context, net, root);
    const seconds = await milliseconds(() => server.call("download-model", { model_id: id })) / 1000;
    await Deno.remove(root, { recursive: true });
    return { seconds, peak: await server.megabytes("VmHWM") };
  };

  const copy = `${context.scratch}/by-curl`;
  const rounds: Record<"curl" | "flushed" | "openssl" | "seconds" | "peak", number>[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const curl = await secondsOf("curl", "--silent", "--noproxy", "*", "--output", copy, `${files.url}/${megabytes}`);
    const flush = await secondsOf("sync", copy), openssl = await secondsOf("openssl", "dgst", "-sha256", copy);
    await Deno.remove(copy);
    rounds.push({ curl, flushed: curl + flush, openssl, ...await ours(megabytes) });
  }
  const speedOf = (key: keyof typeof rounds[number]): number => megabytes / median(rounds.map((round) => round[key]));
  const speed = { name: `verified download of ${megabytes} MiB`, value: speedOf("seconds"), unit: "MiB/s" };
  return [
    { ...speed, against: { name: "slower of curl and openssl", value: Math.min(speedOf("curl"), speedOf("openssl")) } },
    { ...speed, name: "the same", against: { name: "curl, then sync", value: speedOf("flushed") } },
    {
      name: "peak memory meanwhile",
      value: median(rounds.map(({ peak }) => peak)),
      unit: "MB",
      against: { name: "an eighth of the size", value: (await ours(megabytes / 8)).peak },
    },
  ];
}

const benchmark: Benchmark = async (context) => {
  await using net = await StandIn.start();
  const speeds = await downloads(context, net);
  net.civitai.requests.length = 0;
  return [...await lookUps(context, net), ...speeds];
};
export default benchmark;
