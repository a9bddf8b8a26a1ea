// Real ComfyUI with this checkout as a pack, and its own page in Chromium. In that page, `app` is ComfyUI's.
import type { Page } from "playwright-core";
import { inCheckout } from "../../scripts/checkout.ts";
import { type Tab, useBrowser } from "./browser.ts";
import { Disk } from "./disk.ts";
import { PNG } from "./fixtures.ts";
import { after, eventually } from "./testing.ts";

export const needsComfyUI = { skip: !Deno.env.get("COMFYUI_DIR") };

const PATIENCE_MS = 300_000;

const HOST = `
import json, pathlib, sys
from tests.plugin.hosts import start_comfyui
packs = {name: pathlib.Path(source) if source else None for name, source in json.loads(sys.argv[2]).items()}
with start_comfyui(pathlib.Path(sys.argv[1]), json.loads(sys.argv[3]), packs) as server:
    print(server.url, flush=True)
    sys.stdin.read()
`;
const SETTINGS = {
  "Comfy.TutorialCompleted": true,
  "Comfy.Minimap.Visible": false,
  "LiteGraph.Canvas.MaximumFps": 8,
  "Comfy.Notification.ShowVersionUpdates": false,
  "Comfy.Workflow.ShowMissingModelsWarning": false,
  "Comfy.Workflow.ShowMissingNodesWarning": false,
};
/** ComfyUI's page asks for files that a new user does not have, and trips over one of its own settings. */
const OWN_ERRORS = /status of 404.*(user\.css|\/userdata|favicon)|reading 'id'\)\s+at onChange/;

type Packs = Record<string, string | null>;

interface Host extends AsyncDisposable {
  url: string;
  disk: Disk;
}

async function start(packs: Packs, env: Record<string, string>): Promise<Host> {
  const disk = await Disk.create({ "user/default/comfy.settings.json": SETTINGS, "input/example.png": PNG });
  const child = new Deno.Command(Deno.env.get("COMFYUI_PYTHON") ?? "python", {
    args: ["-c", HOST, disk.path(), JSON.stringify(packs), JSON.stringify(env)],
    cwd: inCheckout(),
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const stop = async () => {
    await child.stdin.close();
    await child.status;
    // The manager ends a moment after ComfyUI does.
    await eventually(() => disk[Symbol.asyncDispose]());
  };
  let url = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) if ((url += text).endsWith("\n")) break;
  if (!url) throw new Error("ComfyUI did not start.");
  // The page does not wait long for a manager that is still starting.
  await (await fetch(`${url.trim()}/loras_static/comfyui/main.js`)).text();
  return { url: url.trim(), disk, [Symbol.asyncDispose]: stop };
}

export class GraphPage implements AsyncDisposable {
  readonly page: Page;

  /** `disk` is ComfyUI's base folder, with `input`, `output` and `models` in it. */
  constructor(readonly tab: Tab, readonly url: string, readonly disk: Disk) {
    this.page = tab.page;
  }

  /** Waits until the page has opened its first workflow, and then empties the graph. */
  async clear(): Promise<void> {
    await this.page.waitForFunction(() => globalThis.app?.extensionManager?.workflow?.activeWorkflow);
    await this.load({});
  }

  /** What `workflow` lacks is as in an empty one. */
  async load(workflow: object): Promise<void> {
    const whole = { nodes: [], links: [], last_node_id: 0, last_link_id: 0, version: 0.4, ...workflow };
    await this.page.evaluate(async (whole) => void await app.loadGraphData(whole), whole);
  }

  save(): Promise<object> {
    return this.page.evaluate(() => JSON.parse(JSON.stringify(app.graph.serialize())));
  }

  /** Opens what Save would write in a page that has been loaded anew. */
  async saveAndReload(): Promise<void> {
    const saved = await this.save();
    await this.page.reload();
    await this.clear();
    await this.load(saved);
  }

  /** Adds a node beside the others, and returns its id. */
  async add(type: string, values: Record<string, unknown> = {}): Promise<number> {
    const id = await this.page.evaluate((type) => {
      const node = LiteGraph.createNode(type);
      node.pos = [100 + app.graph.nodes.length * 450, 150];
      return app.graph.add(node).id;
    }, type);
    await this.set(id, values);
    return id;
  }

  async set(id: number, values: Record<string, unknown>): Promise<void> {
    await this.page.evaluate(([id, values]) => {
      for (const [name, value] of Object.entries(values)) {
        const widget = app.graph.getNodeById(id).widgets.find((widget) => widget.name === name);
        widget.value = value;
        widget.callback?.(value);
      }
    }, [id, values]);
  }

  /** The node's widgets by name. */
  values(id: number): Promise<Record<string, unknown>> {
    return this.page.evaluate(
      (id) => Object.fromEntries(app.graph.getNodeById(id).widgets.map(({ name, value }) => [name, value])),
      id,
    );
  }

  async connect(from: number, output: string | number, to: number, input: string): Promise<void> {
    await this.page.evaluate(([from, output, to, input]) => {
      if (!app.graph.getNodeById(from).connect(output, app.graph.getNodeById(to), input)) throw new Error("Refused.");
    }, [from, output, to, input]);
  }

  /** Where a slot or widget is on the screen, once its node is in the middle of the canvas. */
  spot(id: number, part: "input" | "output" | "widget", name: string, centre = true): Promise<[number, number]> {
    return this.page.evaluate(([id, part, name, centre]) => {
      const node = app.graph.getNodeById(id);
      if (centre) app.canvas.centerOnNode(node);
      app.canvas.draw(true, true);
      const widgetPos = () => [
        node.pos[0] + node.size[0] / 2,
        node.pos[1] + node.widgets.find((widget) => widget.name === name).last_y + 10,
      ];
      const inputPos = () => node.getInputPos(node.findInputSlot(name));
      const outputPos = () => node.getOutputPos(node.findOutputSlot(name));
      return app.canvasPosToClientPos({ widget: widgetPos, input: inputPos, output: outputPos }[part]());
    }, [id, part, name, centre]);
  }

  /** Clicks a widget that is drawn on the canvas. */
  async click(id: number, widget: string): Promise<void> {
    await this.page.mouse.click(...await this.spot(id, "widget", widget));
  }

  /** Makes a link with the mouse. */
  async drag(from: number, output: string, to: number, input: string): Promise<void> {
    await this.page.mouse.move(...await this.spot(from, "output", output));
    await this.page.mouse.down();
    await this.page.mouse.move(...await this.spot(to, "input", input, false), { steps: 4 });
    await this.page.mouse.up();
  }

  /** The graph as Run would send it. */
  prompt(): Promise<Record<string, { class_type: string; inputs: Record<string, unknown> }>> {
    return this.page.evaluate(async () => (await app.graphToPrompt()).output);
  }

  /** Runs the graph to its end, and gives the `ui` data of each node by its id. */
  async run(): Promise<Record<string, Record<string, unknown[]>>> {
    const { prompt_id, node_errors } = await this.page.evaluate(async () =>
      app.api.queuePrompt(0, await app.graphToPrompt())
        .catch((refusal) => ({ node_errors: { refusal: refusal.response } }))
    );
    if (Object.keys(node_errors).length > 0) throw new Error(JSON.stringify(node_errors));
    const { outputs, status } = await eventually(async () => {
      const { outputs, status } = (await (await fetch(`${this.url}/history/${prompt_id}`)).json())[prompt_id];
      return { outputs, status };
    }, 900_000);
    if (status.status_str !== "success") throw new Error(JSON.stringify(status.messages.at(-1)));
    return outputs;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.tab[Symbol.asyncDispose]();
  }
}

/**
 * Call it once, at the top of a test file. What it returns opens ComfyUI's page with an empty graph.
 * `packs` maps further folder names in `custom_nodes` to their sources; null leaves one of the usual out.
 */
export function useComfyUI(packs: Packs = {}, env = () => ({})): () => Promise<GraphPage> {
  const openTab = useBrowser();
  let host: Promise<Host> | undefined;
  after(async () => await (await host)?.[Symbol.asyncDispose]());

  return async () => {
    const { url, disk } = await (host ??= start(packs, env()));
    const graph = new GraphPage(await openTab({ url }, "/system_stats"), url, disk);
    // ComfyUI's page would ask its makers' servers about versions and missing nodes.
    await graph.page.context().route(({ hostname }) => hostname !== "127.0.0.1", (route) => route.abort());
    graph.page.context().setDefaultTimeout(PATIENCE_MS);
    await graph.tab.visit("/");
    graph.tab.expectErrors(OWN_ERRORS);
    await graph.clear();
    return graph;
  };
}
