/** Opens what an item names (a picture, a folder of them, a video or a PSD) as a clip. */
import { isFolder } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { below, extensionOf } from "../formats/paths.ts";
import { compareText, fold, naturalKey } from "../formats/text.ts";
import { type Clip, type FrameRef, isSameSize, resample, sizeText } from "./clip.ts";
import type { Findings } from "./findings.ts";
import { entriesOf, MEDIA_EXTENSIONS, PICTURE_EXTENSIONS } from "./folder.ts";
import type { Layer, Media, Transparency } from "./probes/media.ts";
import type { Prober } from "./probes/prober.ts";

interface ProbedFile {
  path: string;
  name: string;
  media: Media;
}

/** One file, or the pictures of a folder. */
export interface Asset {
  name: string;
  files: [ProbedFile, ...ProbedFile[]];
  isFolder: boolean;
}

function invalid(message: string): AppError {
  return new AppError("invalid", message);
}

async function openFolder(prober: Prober, path: string, name: string, findings: Findings): Promise<Asset> {
  const pictures = (await entriesOf(path))
    .filter((entry) => !entry.isFolder && PICTURE_EXTENSIONS.includes(extensionOf(entry.name)));
  const files: ProbedFile[] = [];
  for (const picture of pictures) {
    const file = { path: below(path, picture.name), name: below(name, picture.name) };
    files.push({ ...file, media: await prober.probe(file.path, file.name) });
  }
  const [first, ...rest] = files;
  if (!first) throw invalid(`${name} holds no pictures. Add some: ${PICTURE_EXTENSIONS.join(", ")}.`);
  const odd = rest.find(({ media }) => !isSameSize(media, first.media));
  if (odd) {
    throw invalid(`${odd.name} is ${sizeText(odd.media)}: resize it to ${sizeText(first.media)}, like ${first.name}.`);
  }
  const late = rest.findIndex((file, at) => compareText(naturalKey(files[at]!.name), naturalKey(file.name)) > 0);
  if (late >= 0) {
    const order = `${pictures[late]!.name} comes before ${pictures[late + 1]!.name}`;
    findings.warnings.push(`${name} is read alphabetically, so ${order}. Pad the numbers with zeros.`);
  }
  return { name, files: [first, ...rest], isFolder: true };
}

export async function openAsset(prober: Prober, path: string, name: string, findings: Findings): Promise<Asset> {
  if (await isFolder(path)) return await openFolder(prober, path, name, findings);
  if (!MEDIA_EXTENSIONS.includes(extensionOf(path))) {
    throw invalid(`${name} is not a picture or a video. Use one of ${MEDIA_EXTENSIONS.join(", ")}.`);
  }
  const media = await prober.probe(path, name);
  if (media.timing && media.frameCount > 1 && !isVideo({ path, name, media })) {
    findings.warnings.push(`${name} is animated, and only its first frame is used. Give it its true extension.`);
  }
  return { name, files: [{ path, name, media }], isFolder: false };
}

function isVideo({ path, media }: ProbedFile): boolean {
  return media.format !== "psd" && media.format !== "webp" && !PICTURE_EXTENSIONS.includes(extensionOf(path));
}

function frameOf({ path, media }: ProbedFile, index: number): FrameRef {
  const reader = media.format === "video" || media.format === "psd" ? media.format : "picture";
  return { path, reader, index, orientation: media.orientation ?? 1 };
}

function overall(each: Transparency[]): Transparency {
  return each.every((transparency) => transparency === each[0]) ? each[0]! : "possible";
}

function stills({ name, files }: Asset, frames: FrameRef[], transparency: Transparency): Clip {
  const { width, height } = files[0].media;
  const frame = (index: number): FrameRef => frames[index]!;
  return {
    name,
    width,
    height,
    length: frames.length,
    transparency,
    maskChannel: "transparency",
    isResampled: false,
    frame,
  };
}

function layerClip(asset: Asset, isWanted: (layer: Layer) => boolean): Clip | undefined {
  const [file] = asset.files;
  const wanted = [...file.media.layers?.entries() ?? []].filter(([, layer]) => isWanted(layer));
  if (asset.isFolder || wanted.length === 0) return undefined;
  const transparency = overall(wanted.map(([, { isEmpty }]) => isEmpty ? "total" : "possible"));
  return stills(asset, wanted.map(([index]) => frameOf(file, index)), transparency);
}

/** The frames of an asset. Videos are resampled; folders, layers and animated WebP are taken frame for frame. */
export function clipOf(asset: Asset, fps: number): Clip {
  const { name, files, files: [file] } = asset;
  const { width, height, timing, layers, frameCount, format, transparency } = file.media;
  if (asset.isFolder) {
    return stills(asset, files.map((each) => frameOf(each, 0)), overall(files.map(({ media }) => media.transparency)));
  }
  if (layers?.length) {
    const visible = layerClip(asset, ({ isVisible }) => isVisible);
    if (!visible) throw invalid(`${name} has no visible layer. Show those that are frames.`);
    return visible;
  }
  if (!isVideo(file)) {
    const length = format === "webp" ? frameCount : 1;
    return stills(asset, Array.from({ length }, (_, index) => frameOf(file, index)), transparency);
  }
  const { length, stored } = timing ? resample(timing, fps) : { length: 1, stored: () => 0 };
  const frame = (index: number): FrameRef => frameOf(file, stored(index));
  return { name, width, height, length, transparency: "none", maskChannel: "brightness", isResampled: true, frame };
}

export function maskOf(asset: Asset, fps: number): Clip {
  const jpeg = asset.files.find(({ path, media }) => media.format === "jpeg" || /\.jpe?g$/i.test(path));
  if (jpeg) {
    throw invalid(
      `${jpeg.name} is a JPEG, which has no transparency and cannot be a mask. ` +
        "Use a PNG that is transparent where the video is to be generated.",
    );
  }
  if (asset.files[0].media.format === "psd") {
    throw invalid(`${asset.name} cannot be a mask. Export it as PNG, or make it a hidden layer of a PSD source.`);
  }
  return clipOf(asset, fps);
}

/** The hidden layers of a PSD source that have this name. */
export function hiddenLayers(source: Asset, name: "mask" | "extramask"): Clip | undefined {
  const clip = layerClip(source, (layer) => !layer.isVisible && fold(layer.name.trim()) === name);
  return clip && { ...clip, name: `the "${name}" layers of ${source.name}` };
}

export function visibleLayerNames({ files: [{ media }], isFolder }: Asset): string[] {
  return isFolder ? [] : media.layers?.filter(({ isVisible }) => isVisible).map(({ name }) => name.trim()) ?? [];
}
