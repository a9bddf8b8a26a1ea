/** Plans one item: its settings, its clips, its layout and what is wrong with them. */
import { AppError } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import { fold } from "../formats/text.ts";
import { type Asset, clipOf, hiddenLayers, maskOf, openAsset, visibleLayerNames } from "./assets.ts";
import { type Batch, nameIn } from "./batch.ts";
import { checkLength, checkSizes, checkSurprises } from "./checks.ts";
import type { Clip } from "./clip.ts";
import { modesOf, timelineOf } from "./describe.ts";
import { Findings, quoted } from "./findings.ts";
import { findIgnoringCase, type ItemFiles, resolveTyped } from "./folder.ts";
import { type Clips, type Layout, layOut } from "./layout.ts";
import { type Level, readSettings, Resolution } from "./levels.ts";
import { BATCH_LIMITS } from "./limits.ts";
import type { ItemReport } from "./report.ts";

type ToClip = (asset: Asset, fps: number) => Clip;

export interface PlannedItem {
  report: ItemReport;
  /** Undefined if the source cannot be read. */
  layout?: Layout;
  /** The grey level of what is painted flat. */
  flat: number;
}

function sourceLevel(source: Asset): Level {
  const names = visibleLayerNames(source);
  const values = {
    frames: /^\d+$/.test(names[0] ?? "") ? names : null,
    extramask: hiddenLayers(source, "extramask") ? source.name : null,
  };
  return { origin: "source", file: source.name, label: `${source.name}, names of the layers`, values };
}

class ItemPlanner {
  readonly #findings = new Findings();
  /** False once something that bears on the frame count could not be read: advice on the count would then mislead. */
  #isLengthKnown = true;

  constructor(private readonly batch: Batch, private readonly files: ItemFiles) {
    this.#findings.problems.push(...batch.findings.problems);
  }

  #open(path: string): Promise<Asset> {
    return openAsset(this.batch.prober, path, nameIn(this.batch.folder, path), this.#findings);
  }

  /** Opens the one source or mask that the item should have. */
  #openOnly(names: string[], role: string): Promise<Asset> {
    if (names.length === 1) return this.#open(below(this.batch.folder, names[0]!));
    const message = `${names.join(" and ")} are ${role}s with one stem. Rename or remove all but one.`;
    return Promise.reject(new AppError("conflict", message));
  }

  async #ownLevel(): Promise<Level | undefined> {
    const { folder, foundSettings } = this.batch;
    const path = this.files.settings ? below(folder, this.files.settings) : foundSettings?.get(fold(this.files.stem));
    if (!path) return undefined;
    const file = nameIn(folder, path);
    const values = await this.#findings.attempt(file, () => readSettings(path, file, BATCH_LIMITS.settingsBytes));
    if (values && Object.keys(values).length === 0) this.#findings.warnings.push(`${file} sets nothing.`);
    return values && { origin: "item", file, label: file, values };
  }

  async #settings(source: Asset | undefined): Promise<Resolution> {
    const { index, options: { fallback_key } } = this.batch;
    const isFallback = fold(fallback_key) === fold(this.files.stem);
    const levels = [
      await this.#ownLevel(),
      index?.level("index", this.files.stem, this.#findings),
      source && sourceLevel(source),
      isFallback ? undefined : index?.level("fallback", fallback_key, this.#findings),
    ];
    const areAllRead = this.#findings.problems.length === 0;
    const settings = new Resolution(levels.filter((level) => level !== undefined), this.#findings);
    const bearsOnLength = (key: string): boolean => /^(fps|frames|skip_index|load_cap|extra)/.test(key);
    this.#isLengthKnown = areAllRead && ![...settings.refused].some(bearsOnLength);
    if (areAllRead && !settings.values.positive?.trim() && !settings.refused.has("positive")) {
      this.#findings.warnings.push(`There is no prompt. Set "positive" in ${this.files.stem}.txt or in the index.`);
    }
    return settings;
  }

  async #openNamed(settings: Resolution, key: "extramask" | "extra_control_video" | "reference_image"): Promise<Asset> {
    const typed = settings.values[key]!;
    const wanted = resolveTyped(this.batch.folder, typed);
    const path = await findIgnoringCase(wanted);
    if (path) return await this.#open(path);
    // In JSON, "refs\new.png" holds a line break.
    const advice = /\p{Cc}/u.test(typed) ? `${quoted(typed)} does not exist. Write each \\ of a path as /` : "";
    const missing = advice || `${wanted} does not exist. Correct the path, which may be relative to the batch's folder`;
    throw new AppError("not_found", `${settings.levelOf(key)?.label}: ${key} ${missing}.`);
  }

  async #clips(asset: Asset, settings: Resolution, fps: number): Promise<Clips | undefined> {
    const { values } = settings;
    const attempt = (name: string, open: () => Promise<Asset>, toClip: ToClip): Promise<Clip | undefined> =>
      this.#findings.attempt(name, async () => toClip(await open(), fps));
    const named = (
      key: "extramask" | "extra_control_video" | "reference_image",
      toClip: ToClip,
    ): Promise<Clip | undefined> =>
      values[key] ? attempt(values[key], () => this.#openNamed(settings, key), toClip) : Promise.resolve(undefined);

    const source = await attempt(asset.name, () => Promise.resolve(asset), clipOf);
    const { masks, masks: [maskFile] } = this.files;
    const maskLayers = hiddenLayers(asset, "mask");
    if (maskFile && maskLayers) this.#findings.warnings.push(`${maskFile} is used in place of ${maskLayers.name}.`);
    const mask = maskFile ? await attempt(maskFile, () => this.#openOnly(masks, "mask"), maskOf) : maskLayers;
    const extraMask = settings.levelOf("extramask")?.origin === "source"
      ? hiddenLayers(asset, "extramask")
      : await named("extramask", maskOf);
    const extraVideo = await named("extra_control_video", clipOf);
    const reference = values.reference_image === "" ? source : await named("reference_image", clipOf);

    if ((maskFile && !mask) || (values.extramask && !extraMask) || (values.extra_control_video && !extraVideo)) {
      this.#isLengthKnown = false;
    }
    return source && { source, mask, extraMask, extraVideo, reference };
  }

  async plan(): Promise<PlannedItem> {
    const { options, results } = this.batch;
    const { stem, sources, masks } = this.files;
    const findings = this.#findings;
    const source = await findings.attempt(sources[0]!, () => this.#openOnly(sources, "source"));
    const settings = await this.#settings(source);
    const { fps = options.fps, mask_color: flat = options.mask_color, positive = "", negative = "" } = settings.values;
    const clips = source && await this.#clips(source, settings, fps);
    const layout = clips && layOut(clips, settings, options.cnet);
    if (layout) {
      if (this.#isLengthKnown) checkLength(layout, findings);
      checkSizes(layout, findings);
      checkSurprises(layout, findings);
    }
    const shown = this.#isLengthKnown ? layout : undefined;
    const modes = shown ? modesOf(shown) : [];
    const report: ItemReport = {
      stem,
      source: sources[0]!,
      mask: masks[0] ?? null,
      mode: modes.join(" + ") || null,
      modes,
      frames: layout?.length ?? null,
      width: layout?.width ?? null,
      height: layout?.height ?? null,
      fps,
      positive,
      negative,
      finished: await results?.has(stem, layout?.length ?? Infinity) ?? false,
      timeline: shown && shown.length <= BATCH_LIMITS.itemFrames ? timelineOf(shown) : [],
      settings: settings.report({ fps, mask_color: flat, cnet: clips?.mask && options.cnet }),
      problems: findings.problems,
      warnings: findings.warnings,
    };
    return { report, layout, flat };
  }
}

export function planItem(batch: Batch, files: ItemFiles): Promise<PlannedItem> {
  return new ItemPlanner(batch, files).plan();
}
