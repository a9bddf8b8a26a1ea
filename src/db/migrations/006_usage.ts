import { keepTable } from "./002_organize.ts";

const recount = (row: string): string =>
  `UPDATE models SET usage_count = (SELECT coalesce(sum(count), 0) FROM usage WHERE kind = ${row}.kind AND sha256 = ${row}.sha256)`;

export const usage = [
  `CREATE TABLE usage (
    kind TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    day TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (kind, sha256, day)
  ) STRICT, WITHOUT ROWID`,
  "CREATE TABLE usage_runs (day TEXT PRIMARY KEY, count INTEGER NOT NULL) STRICT, WITHOUT ROWID",
  "CREATE TABLE usage_imports (file TEXT PRIMARY KEY) STRICT, WITHOUT ROWID",
  ...["usage", "usage_runs", "usage_imports"].map(keepTable),
  // Not kept: a rebuilt index gives its models other ids.
  `CREATE TABLE usage_unhashed (
    model_id INTEGER NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    day TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (model_id, day)
  ) STRICT, WITHOUT ROWID`,

  ...[["INSERT", "new"], ["UPDATE", "new"], ["DELETE", "old"]].map(([change, row]) =>
    `CREATE TRIGGER usage_${change!.toLowerCase()} AFTER ${change} ON usage BEGIN
      ${recount(row!)} WHERE sha256 = ${row}.sha256 AND +kind = ${row}.kind;
    END`
  ),
  `CREATE TRIGGER usage_of_new_model AFTER INSERT ON models
  WHEN EXISTS (SELECT 1 FROM usage WHERE kind = new.kind AND sha256 = new.sha256) BEGIN
    ${recount("new")} WHERE id = new.id;
  END`,
  `CREATE TRIGGER usage_of_new_hash AFTER UPDATE OF sha256, kind ON models
  WHEN old.sha256 IS NOT new.sha256 OR old.kind != new.kind BEGIN
    INSERT INTO usage SELECT new.kind, new.sha256, day, count FROM usage_unhashed
      WHERE model_id = new.id AND new.sha256 IS NOT NULL
      ON CONFLICT DO UPDATE SET count = count + excluded.count;
    DELETE FROM usage_unhashed WHERE model_id = new.id AND new.sha256 IS NOT NULL;
    ${recount("new")} WHERE id = new.id
      AND (usage_count > 0 OR EXISTS (SELECT 1 FROM usage WHERE kind = new.kind AND sha256 = new.sha256));
  END`,
];
