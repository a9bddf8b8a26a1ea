/** The parts of ComfyUI's page that the widgets use. Front ends from 1.27 on have them all, but for those marked. */

export interface Widget<Value = unknown> {
  name: string;
  value: Value;
  options: { values?: unknown; serialize?: boolean };
  serialize?: boolean;
  hidden?: boolean;
  callback?(value: Value): void;
  serializeValue?(): unknown;
  beforeQueued?(): void;
  afterQueued?(): void;
}

export interface WidgetOptions<Value> {
  getValue(): Value;
  setValue(value: unknown): void;
  getMinHeight(): number;
  getMaxHeight?(): number;
  margin: number;
}

export interface SavedNode {
  widgets_values?: unknown;
  inputs?: { name: string; widget?: object }[];
  properties?: Record<string, unknown>;
}

export interface MenuEntry {
  content: string;
  callback?(): void;
  submenu?: { options: MenuEntry[] };
}

export interface GraphNode {
  constructor: { nodeData: NodeDefinition };
  id: number | string;
  type: string;
  comfyClass?: string;
  title: string;
  mode: number;
  bgcolor?: string;
  size: [number, number];
  graph?: Graph | null;
  properties: Record<string, unknown>;
  inputs: { name: string; type: string; link: number | null }[];
  widgets?: Widget[];
  getInputNode(slot: number): GraphNode | null;
  addInput(name: string, type: string, options: { shape: number }): void;
  removeInput(slot: number): void;
  addWidget(type: "text", name: string, value: string, callback: () => void, options: object): Widget;
  addDOMWidget<Value>(name: string, type: string, element: HTMLElement, options: WidgetOptions<Value>): Widget<Value>;
  computeSize(): [number, number];
  setSize(size: [number, number]): void;
  setDirtyCanvas(front: boolean, back: boolean): void;
  configure(saved: SavedNode): void;
  onNodeCreated?(): void;
  onConnectionsChange?(): void;
  onSerialize?(saved: SavedNode): void;
  onExecuted?(ui: Record<string, unknown[] | undefined>): void;
  getExtraMenuOptions?(canvas: unknown, entries: MenuEntry[]): unknown;
}

export interface Graph {
  id: string;
  name?: string;
  nodes: GraphNode[];
  subgraphs?: Map<string, Graph>;
}

export interface NodeDefinition {
  name: string;
  input?: Partial<Record<"required" | "optional", Record<string, unknown>>>;
}

export interface AddedWidget<Value = unknown> {
  widget: Widget<Value>;
  minWidth: number;
}

export interface Extension {
  name: string;
  getCustomWidgets?(): Record<string, (node: GraphNode, name: string) => AddedWidget>;
  beforeRegisterNodeDef?(type: { prototype: GraphNode }, definition: NodeDefinition): void;
  afterConfigureGraph?(): void;
  setup?(): void;
}

export interface ComfyApp {
  graph: Graph;
  /** In newer front ends, which deprecate `graph`. */
  rootGraph?: Graph;
  api: EventTarget;
  canvas: { canvas: HTMLCanvasElement };
  extensions: { name: string }[];
  extensionManager: {
    toast: { add(toast: { severity: string; summary: string; detail: string; life: number }): void };
    workflow: {
      activeWorkflow?: { filename: string; changeTracker?: { captureCanvasState?(): void; checkState(): void } };
    };
  };
  registerExtension(extension: Extension): void;
  loadGraphData(workflow: object, clean: boolean, restoreView: boolean, name?: string): Promise<unknown>;
}

export interface ComfyPage {
  comfyAPI: { app: { app: ComfyApp }; utils: { applyTextReplacements(app: ComfyApp, text: string): string } };
}

export function comfyPage(): ComfyPage["comfyAPI"] {
  return (globalThis as unknown as ComfyPage).comfyAPI;
}

/** Runs `callback` after whatever the object already does for that method. */
export function chainCallback<Target, Key extends keyof Target>(
  target: Target,
  key: Key,
  callback: (this: Target, ...args: Parameters<Extract<Target[Key], (...args: never[]) => unknown>>) => void,
): void {
  const original = target[key] as ((...args: unknown[]) => unknown) | undefined;
  target[key] = function (this: Target, ...args: Parameters<typeof callback>) {
    const result = original?.apply(this, args);
    callback.apply(this, args);
    return result;
  } as Target[Key];
}
