import type { RemoteError } from "./remote_error.ts";

/** A place from which a model file can be downloaded. It holds a secret, so it is never stored. */
export interface FileSource {
  url: string;
  token?: string;
  /** Rewords a refusal so that it says what to do about it at this service. */
  explain?(error: RemoteError): RemoteError;
}
