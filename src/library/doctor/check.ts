import type { Backups } from "../backup/backups.ts";
import type { ChangeServices } from "../organize/services.ts";

export interface DoctorServices extends ChangeServices {
  backups: Backups;
}

export interface Check {
  id: string;
  title: string;
  severity: "warning" | "error";
  /** What a finding means, and what to do about it. */
  advice: string;
  /** One line for each thing that is wrong. */
  find(services: DoctorServices): Promise<Iterable<string>> | AsyncIterable<string>;
  repair?(services: DoctorServices): Promise<unknown>;
}
