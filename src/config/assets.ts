export interface StaticFile {
  gzipped: Uint8Array<ArrayBuffer>;
  /** Changes with the content. */
  version: string;
}

/** What the program carries besides its own code. The bundle embeds it; a checkout builds it on first use. */
export interface Assets {
  /** The URL of the module that workers run. */
  workerScript(): string;
  /** The WebAssembly of the WebP encoder. */
  webpEncoder(): Promise<Uint8Array<ArrayBuffer>>;
  /** A file for the browser, by its path below `/loras_static/`. */
  staticFile(path: string): Promise<StaticFile | undefined>;
}
