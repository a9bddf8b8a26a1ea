/** What a feature can add to the interface. Each `label` and `title` is the key of a message. */
import type { ComponentType } from "preact";
import type { Example } from "../../src/http/routes/online/examples.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import type { Query } from "./api.ts";
import type { Icon } from "./layers.ts";
import type { LazyView } from "./lazy.ts";
import type { Store } from "./store.ts";

export interface Page {
  path: string;
  title: string;
  icon: Icon;
  /** Where it is offered, besides the command palette: as a tab, under "More", or as an icon at the header's end. */
  nav?: "main" | "more" | "end";
  /** Draws what is inside `<main>`. */
  view: LazyView;
}

export interface ModelProps {
  /** The id of the model's kind. */
  kind: string;
  model: ModelItem;
}

export interface ModelSection {
  id: string;
  label: string;
  when?(props: ModelProps, store: Store): boolean;
  view: ComponentType<ModelProps>;
}

export interface ModelPanel extends Omit<ModelSection, "label"> {
  /** What it follows. Default: the notes. */
  after?: "title" | "trigger_words" | "notes";
}

/** One model, or a selection of any size. */
export interface ActionTarget {
  kind: string;
  /** The `file_path` of each. */
  paths: string[];
  /** Present when it is exactly one. */
  model?: ModelItem;
}

/** Offered in the context menu and the model view and, with `bulk`, for a selection. */
export interface ModelAction {
  label: string;
  icon: Icon;
  bulk?: boolean;
  danger?: boolean;
  /** Gives it a button of its own on the card and in the model view. */
  prominent?: boolean;
  when?(target: ActionTarget, store: Store): boolean;
  /** What it throws is shown as a toast. */
  run(target: ActionTarget, store: Store): unknown;
}

/** An example, or the model's preview. */
export type ShownExample = Omit<Example, "source"> & { source: Example["source"] | "preview" };

/** Offered on the large example of the model view. */
export interface ExampleAction {
  label: string;
  icon: Icon;
  when?(target: ModelProps & { example: ShownExample }, store: Store): boolean;
  run(target: ModelProps & { example: ShownExample }, store: Store): unknown;
}

/** Offered in the menu of a page of models, and in the palette while that page is open. */
export interface LibraryAction {
  label: string;
  icon: Icon;
  /** Gives it a button of its own in the toolbar. */
  prominent?: boolean;
  when?(kind: string, store: Store): boolean;
  run(kind: string, store: Store): unknown;
}

/** Offered in a folder's context menu. */
export interface FolderAction {
  label: string;
  icon: Icon;
  when?(target: { kind: string; folder: string }, store: Store): boolean;
  run(target: { kind: string; folder: string }, store: Store): unknown;
}

/** A parameter of the list route that is `true` or absent. It is shown beside Favourites while any model passes it. */
export interface FlagFilter {
  param: string;
  label: string;
  icon: Icon;
}

export interface FacetValue {
  value: string;
  count: number;
  label?: string;
}

/** A parameter of the list route that may be repeated, with the route that counts its values. */
export interface FacetFilter {
  param: string;
  label: string;
  /** Below `/api/lm/<kind>/`. It is given the list's other filters, and `query`. */
  route: string;
  query?: Query;
  values(reply: never, store: Store): FacetValue[];
}

/** Names a parameter of the list route in the chips above the grid. */
export interface FilterName {
  param: string;
  describe(value: string, store: Store): string;
}

export interface Command {
  label: string;
  icon: Icon;
  when?(store: Store): boolean;
  run(store: Store): unknown;
}

export interface SettingsSection {
  id: string;
  title: string;
  /** Keys of the messages in it, by which the settings' search finds it. */
  keywords?: string[];
  view: ComponentType;
}

/** Drawn in place of the grid at `?shelf=<id>`. */
export interface ShelfView {
  id: string;
  view: ComponentType<{ kind: string }>;
}

export interface Extension {
  pages?: Page[];
  /** Tabs of the model view, after Description. */
  modelTabs?: ModelSection[];
  /** Sections of the model view, above its tabs. The view draws its own heading, or nothing at all. */
  modelPanels?: ModelPanel[];
  /** Drawn on every card, so they ask the server nothing. Each returns a `Badge` or null. */
  cardBadges?: ComponentType<ModelProps>[];
  flagFilters?: FlagFilter[];
  facetFilters?: FacetFilter[];
  filterNames?: FilterName[];
  modelActions?: ModelAction[];
  exampleActions?: ExampleAction[];
  libraryActions?: LibraryAction[];
  folderActions?: FolderAction[];
  shelves?: ShelfView[];
  commands?: Command[];
  /** Drawn on every page, for such things as dropping and pasting. */
  overlays?: ComponentType[];
  /** Drawn at the header's end. */
  headerItems?: ComponentType[];
  settingsSections?: SettingsSection[];
}
