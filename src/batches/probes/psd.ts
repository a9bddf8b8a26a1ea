/** A PSD's list of layers. This module brings in a large library, so it is loaded on first use. */
import { type Layer as StoredLayer, readPsd } from "ag-psd";
import { formatBytes } from "../../formats/limits.ts";
import { BATCH_LIMITS } from "../limits.ts";
import { type FileBytes, Unreadable } from "./file_bytes.ts";
import type { Layer, Media } from "./media.ts";

const STRUCTURE_ONLY = {
  skipLayerImageData: true,
  skipCompositeImageData: true,
  skipThumbnail: true,
  skipLinkedFilesData: true,
};

function flatten(layers: StoredLayer[], isShown: boolean): Layer[] {
  return layers.flatMap(({ name = "", hidden, children, top = 0, right = 0, bottom = 0, left = 0 }) => {
    const isVisible = isShown && !hidden;
    return children ? flatten(children, isVisible) : { name, isVisible, isEmpty: bottom <= top || right <= left };
  });
}

export async function probePsd(file: FileBytes): Promise<Media> {
  if (file.size > BATCH_LIMITS.psdBytes) {
    throw new Unreadable(`it is larger than ${formatBytes(BATCH_LIMITS.psdBytes)}`);
  }
  const { width, height, children = [] } = readPsd(await file.bytes(0, file.size), STRUCTURE_ONLY);
  const layers = flatten(children, true);
  return { format: "psd", width, height, frameCount: Math.max(layers.length, 1), transparency: "possible", layers };
}
