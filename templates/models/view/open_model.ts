import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ModelProps } from "../../shell/extension.ts";

/** What the parts of the model view share. */
export interface OpenModel extends ModelProps {
  /** False while its file is missing or its drive is absent. */
  editable: boolean;
  /** Posts a change of this model to a route below its kind, shows the outcome and offers Undo under `message`. */
  change(route: string, body: object, message?: string): Promise<void>;
  /** Sets keys of the sidecar in the same way. */
  save(fields: object): Promise<void>;
}

export const OpenModelContext = createContext<OpenModel | undefined>(undefined);

export function useOpenModel(): OpenModel {
  return useContext(OpenModelContext)!;
}
