import { MIB } from "../formats/limits.ts";

/** SQLite cuts the write-ahead log back to this size, so a larger file means that more is waiting in it. */
export const LOG_BYTES = 64 * MIB;

/** Long writes checkpoint from a worker; the automatic checkpoint is only a backstop, at 256 MiB. */
export const WRITER_PRAGMAS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  PRAGMA busy_timeout = 5000;
  PRAGMA cache_size = -8000;
  PRAGMA temp_store = MEMORY;
  PRAGMA wal_autocheckpoint = 65536;
  PRAGMA journal_size_limit = ${LOG_BYTES};`;
