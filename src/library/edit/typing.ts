/** A note that is saved after every pause in typing is one entry of the history. */
import type { Database } from "../../db/database.ts";
import { parseExactJson } from "../../formats/json.ts";
import type { FieldChange } from "../../formats/sidecar_edits.ts";
import type { Operation } from "../organize/history.ts";
import type { EditRecord } from "./editor.ts";

/** A step that removes more text than this gets an entry of its own, so that the text can be had back. */
const MAX_REMOVED_CHARACTERS = 20;

function removedLength(before: string, after: string): number {
  const shorter = Math.min(before.length, after.length);
  let [start, end] = [0, 0];
  while (start < shorter && before[start] === after[start]) start++;
  while (start + end < shorter && before.at(-1 - end) === after.at(-1 - end)) end++;
  return before.length - start - end;
}

function continues({ field, before, after }: FieldChange, earlier: FieldChange): boolean {
  return field === earlier.field && before === earlier.after && typeof before === "string" &&
    typeof after === "string" && removedLength(before, after) <= MAX_REMOVED_CHARACTERS;
}

async function amend(db: Database, operationId: string, { subject, changes }: EditRecord): Promise<boolean> {
  const [item, another] = await db.selectFrom("operation_items").select(["id", "action", "state", "data"])
    .where("operation_id", "=", operationId).limit(2).execute();
  if (item?.action !== "edit" || item.state !== "done" || another || changes.length !== 1) return false;
  const record = parseExactJson(item.data, "The history") as EditRecord;
  const earlier = record.changes.find((change) => continues(changes[0]!, change));
  if (!earlier || record.subject.id !== subject.id) return false;
  earlier.after = changes[0]!.after;
  await db.updateTable("operation_items").set({ data: JSON.stringify(record) }).where("id", "=", item.id).execute();
  return true;
}

/** For one edit: it joins the earlier operation if it types on in the same text, and otherwise goes into `fresh`. */
export function continuing(db: Database, earlierId: string, fresh: Operation): Operation {
  const operation = {
    ...fresh,
    record: async (item: Parameters<Operation["record"]>[0]): Promise<void> => {
      if (await amend(db, earlierId, item.data as EditRecord)) operation.id = earlierId;
      else await fresh.record(item);
      operation.count++;
    },
  };
  return operation;
}
