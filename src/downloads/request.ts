import * as z from "zod";
import { Link } from "../sources/links.ts";

/** What to download, and where to. It is stored with the queue, so it holds no secret and no signed address. */
export const DownloadRequest = z.object({
  link: Link,
  /** Such as `loras`. Without it and `root`, the type of the model decides, and its tensors have the last word. */
  folderKey: z.string().optional(),
  /** A root, or a folder inside one. Without it, the default root. */
  root: z.string().optional(),
  /** Below the root. Without it, the path template gives one. */
  folder: z.string().optional(),
  fileName: z.string().optional(),
  /** Whether the settings may skip it, as they do for what a browser extension asks for in bulk. */
  maySkip: z.boolean().optional(),
});
export type DownloadRequest = z.output<typeof DownloadRequest>;
