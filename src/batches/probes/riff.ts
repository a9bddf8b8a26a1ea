/** WebP and AVI, which are both made of RIFF chunks. */
import { imageSize } from "image-size";
import { webpHasAlpha } from "../../formats/images/webp.ts";
import { cutShort, type FileBytes, Unreadable } from "./file_bytes.ts";
import { checkFrameCount, type Media } from "./media.ts";

interface Chunk {
  type: string;
  start: number;
  length: number;
}

/** The chunks in the order of the file, with lists opened up. */
async function* chunksOf(file: FileBytes): AsyncGenerator<Chunk> {
  // A large AVI is several RIFF lists in a row. Anything else after a list is not part of the file.
  for (let at = 0, end = 0; at < end || await file.tag(at) === "RIFF";) {
    const chunk = { length: (await file.view(at, 8)).getUint32(4, true), type: await file.tag(at), start: at + 8 };
    if (chunk.start + chunk.length > file.size) throw cutShort();
    if (!/^[ -~]{4}$/.test(chunk.type)) throw new Unreadable("it is damaged");
    if (chunk.type === "RIFF") end = chunk.start + chunk.length;
    if (chunk.type === "RIFF" || chunk.type === "LIST") at = chunk.start + 4;
    else {
      yield chunk;
      at = chunk.start + chunk.length + chunk.length % 2;
    }
  }
}

export async function probeWebp(file: FileBytes): Promise<Media> {
  const head = await file.upTo(0, 64);
  const { width, height } = imageSize(head);
  let frames = 0;
  for await (const { type } of chunksOf(file)) if (type === "ANMF") checkFrameCount(++frames);
  const transparency = webpHasAlpha(head) ? "possible" : "none";
  return { format: "webp", width, height, frameCount: frames || 1, transparency };
}

export async function probeAvi(file: FileBytes): Promise<Media> {
  let streams = 0, slots = 0;
  let video: { id: string; secondsPerFrame: number; format?: DataView } | undefined;
  const starts: number[] = [];
  for await (const { type, start, length } of chunksOf(file)) {
    if (type === "strh") {
      const id = String(streams++).padStart(2, "0");
      if (video || await file.tag(start) !== "vids") continue;
      const header = await file.view(start, 28);
      video = { id, secondsPerFrame: header.getUint32(20, true) / header.getUint32(24, true) };
    } else if (video && type === "strf") video.format ??= await file.view(start, 12);
    else if (video && (type === `${video.id}dc` || type === `${video.id}db`)) {
      // An empty chunk holds the frame before it for longer.
      if (length > 0) starts.push(slots * video.secondsPerFrame);
      checkFrameCount(++slots);
    }
  }
  if (!video?.format) throw new Unreadable("it has no video track");
  return {
    format: "video",
    width: video.format.getInt32(4, true),
    height: Math.abs(video.format.getInt32(8, true)),
    frameCount: starts.length,
    timing: { starts, end: slots * video.secondsPerFrame },
    transparency: "none",
  };
}
