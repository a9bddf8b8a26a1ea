import type { Foundation } from "../foundation.ts";
import type { Library } from "../library/library.ts";
import type { Organizer } from "../library/organize/mod.ts";
import type { Sources } from "../sources/mod.ts";

/** What everything that joins the library to the outside services is built on. */
export interface OnlineServices extends Foundation {
  library: Library;
  organizer: Organizer;
  sources: Sources;
}
