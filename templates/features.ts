import { BATCHES } from "./batches/mod.ts";
import { COMFY } from "./comfy/mod.ts";
import { IDENTIFY } from "./identify/mod.ts";
import { MODELS } from "./models/mod.ts";
import { ONLINE } from "./online/mod.ts";
import { ORGANIZE } from "./organize/mod.ts";
import { RECIPES } from "./recipes/mod.ts";
import { SETTINGS } from "./settings/mod.ts";
import type { Extension } from "./shell/extension.ts";
import { STATS } from "./stats/mod.ts";
import { TOOLS } from "./tools/mod.ts";

/** The order here is the order of tabs, menu items and sections. */
export const FEATURES: readonly Extension[] = [
  COMFY,
  MODELS,
  IDENTIFY,
  ORGANIZE,
  ONLINE,
  RECIPES,
  BATCHES,
  STATS,
  TOOLS,
  SETTINGS,
];
