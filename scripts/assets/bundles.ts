export interface BrowserBundle {
  entries: string[];
  /** The folder below `/loras_static/` that takes the output. */
  into: string;
  /** Imports that are left for the browser to resolve. */
  external?: string[];
}
