import { VERSION } from "../../config/version.ts";
import { unlessAbsent } from "../../files/read.ts";
import { AppError, causeOf } from "../../formats/errors.ts";
import { jsonBytes } from "../backup/archive.ts";
import { withoutLogins, withoutSecrets } from "../backup/settings_copy.ts";
import type { Check, DoctorServices } from "./check.ts";
import { INDEX_CHECKS } from "./index_checks.ts";
import { LIBRARY_CHECKS } from "./library_checks.ts";
import { STRAY_TRASH } from "./stray_trash.ts";

const CHECKS: readonly Check[] = [...INDEX_CHECKS, STRAY_TRASH, ...LIBRARY_CHECKS];
const DETAILS_SHOWN = 50;

export interface Diagnostic {
  id: string;
  title: string;
  status: "ok" | "warning" | "error";
  summary: string;
  count: number;
  /** The first of the findings. */
  details: string[];
  repairable: boolean;
}

export interface Repairs {
  repaired: string[];
  failures: { id: string; error: string }[];
}

/** Finds what is wrong with a library, and repairs what is only wrong with its index. */
export class Doctor {
  constructor(private readonly services: DoctorServices) {}

  async diagnose(): Promise<Diagnostic[]> {
    const diagnostics: Diagnostic[] = [];
    for (const check of CHECKS) diagnostics.push(await this.#run(check));
    return diagnostics;
  }

  /** Without ids, it repairs whatever has findings, and reads every model again. */
  async repair(ids?: string[]): Promise<Repairs> {
    const repairable = CHECKS.filter(({ repair }) => repair);
    const unknown = ids?.find((id) => !repairable.some((check) => check.id === id));
    if (unknown !== undefined) {
      throw new AppError(
        "invalid",
        `There is no repair "${unknown}". There are: ${repairable.map(({ id }) => id).join(", ")}.`,
      );
    }
    const repairs: Repairs = { repaired: [], failures: [] };
    for (const check of repairable) {
      const { id } = check;
      if (ids ? !ids.includes(id) : id !== "index" && (await this.#run(check)).status === "ok") continue;
      try {
        await check.repair!(this.services);
        repairs.repaired.push(id);
      } catch (error) {
        repairs.failures.push({ id, error: causeOf(error) });
      }
    }
    return repairs;
  }

  /** A zip for a bug report: the findings, the settings without secrets, and the log. */
  async bundle(): Promise<Uint8Array<ArrayBuffer>> {
    const { settings, log, workers } = this.services;
    const about = { version: VERSION, system: Deno.build.target, runtime: Deno.version.deno };
    return await workers.quick.run("packZip", {
      "diagnostics.json": jsonBytes(withoutSecrets({ ...about, diagnostics: await this.diagnose() })),
      "settings.json": jsonBytes(withoutSecrets(settings.values)),
      "lora-manager.log": new TextEncoder().encode(
        withoutLogins(await unlessAbsent(Deno.readTextFile(log.file)) ?? ""),
      ),
    });
  }

  async #run({ id, title, severity, advice, find, repair }: Check): Promise<Diagnostic> {
    const details: string[] = [];
    let count = 0;
    try {
      for await (const finding of await find(this.services)) if (count++ < DETAILS_SHOWN) details.push(finding);
    } catch (error) {
      const summary = `The check itself failed: ${causeOf(error)}`;
      return { id, title, status: "error", summary, count, details, repairable: Boolean(repair) };
    }
    const [status, summary] = count > 0 ? [severity, advice] : ["ok" as const, "Nothing is wrong."];
    return { id, title, status, summary, count, details, repairable: count > 0 && Boolean(repair) };
  }
}
