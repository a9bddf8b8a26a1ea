import * as z from "zod";
import { choice, count, flag, list, path, text } from "./types.ts";

/** Outside services and example images. */
export const ONLINE_KEYS = {
  civitai_api_key: z.string().transform((key) => key === "your_civitai_api_key_here" ? "" : key.trim()).default(""),
  huggingface_token: text(),
  civitai_host: text("civitai.com"),
  enable_civarchive_api: flag(true),
  enable_metadata_archive_db: flag(false),
  metadata_archive_path: path.default(""),
  auto_fetch_metadata: flag(false),
  metadata_provider_order: choice("civitai_archive_sqlite", "civitai_sqlite_archive"),
  metadata_refresh_skip_paths: list,
  download_skip_base_models: list,
  download_concurrency: count(2, 1, 16),
  download_stall_timeout_seconds: count(120, 0.1, 86_400),
  skip_previously_downloaded_model_versions: flag(false),
  hide_early_access_updates: flag(false),
  hide_paid_updates: flag(false),
  network_requests_per_second: count(10, 0.1, 100_000),
  network_first_retry_seconds: count(1, 0.001, 60),
  network_private_hosts: list,
  proxy_enabled: flag(false),
  proxy_type: text("http"),
  proxy_host: text(),
  proxy_port: z.union([z.string(), z.number().transform(String)]).default(""),
  proxy_username: text(),
  proxy_password: text(),

  example_images_path: path.default(""),
  example_images_open_mode: choice("system", "clipboard", "uri_template"),
  example_images_local_root: text(),
  example_images_open_uri_template: text(),
  optimize_example_images: flag(true),
  auto_download_example_images: flag(false),
};
