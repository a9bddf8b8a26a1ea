/** MP4, MOV and WebM. This module brings in a large library, so it is loaded on first use. */
import { CustomSource, EncodedPacketSink, Input, MATROSKA, MatroskaInputFormat, MP4, QTFF, WEBM } from "mediabunny";
import PQueue from "p-queue";
import { cutShort, type FileBytes, Unreadable } from "./file_bytes.ts";
import { checkFrameCount, type Media } from "./media.ts";

/** EXIF's orientation for each quarter turn clockwise, plain and then mirrored. */
const ORIENTATIONS = [[1, 6, 3, 8], [2, 5, 4, 7]] as const;

export async function probeContainer(file: FileBytes): Promise<Media> {
  const reads = new PQueue({ concurrency: 1 });
  const source = new CustomSource({
    getSize: () => file.size,
    read: (start, end) => reads.add(() => file.bytes(start, end - start)),
    prefetchProfile: "fileSystem",
    // A read ahead may fail once the file is closed. Those that matter reject the call that waits for them.
    handleUnhandledError: () => undefined,
  });
  using input = new Input({ source, formats: [MP4, QTFF, WEBM, MATROSKA] });
  if (!await input.canRead()) throw new Unreadable("it is not a picture or a video in a known format");
  const track = (await input.getVideoTracks())[0];
  if (!track) throw new Unreadable("it has no video track, or was not written to its end");
  const sink = new EncodedPacketSink(track);
  const starts: number[] = [];
  let end = 0;
  for await (const packet of sink.packets(undefined, undefined, { metadataOnly: true })) {
    checkFrameCount(starts.push(packet.timestamp));
    end = Math.max(end, packet.timestamp + packet.duration);
  }
  // An MP4 may list frames that an interrupted copy never brought.
  if (!await sink.getPacket(Infinity)) throw cutShort();
  starts.sort((a, b) => a - b);
  // WebM need not say how long its last frame lasts.
  if (end <= starts.at(-1)!) end += (end - starts[0]!) / Math.max(starts.length - 1, 1);
  const [width, height] = [await track.getCodedWidth(), await track.getCodedHeight()];
  const quarterTurns = await track.getRotation() / 90;
  return {
    format: "video",
    ...quarterTurns % 2 === 1 ? { width: height, height: width } : { width, height },
    orientation: ORIENTATIONS[await track.getFlip() ? 1 : 0][quarterTurns] ?? 1,
    frameCount: starts.length,
    timing: { starts, end },
    isUnfinished: await input.getFormat() instanceof MatroskaInputFormat && !await track.getDurationFromMetadata(),
    transparency: "none",
  };
}
