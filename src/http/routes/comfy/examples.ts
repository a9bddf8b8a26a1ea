/** Workflows to begin from. ComfyUI lists the same files among its templates. */
import * as z from "zod";
import withTriggerWords from "../../../../example_workflows/LoRAs with trigger words.json" with { type: "json" };
import { AppError } from "../../../formats/errors.ts";
import { stemOf } from "../../../formats/paths.ts";
import { type Api, success } from "../../api.ts";

const BLANK = { value: "Default", label: "Default (Blank)", path: null };
const EXAMPLES = new Map([["LoRAs with trigger words.json", withTriggerWords]]);

export function exampleWorkflowRoutes(api: Api): void {
  api.get("/example-workflows", {
    summary: "The example workflows of the library nodes",
    reply: success({
      workflows: z.array(z.object({ value: z.string(), label: z.string(), path: z.string().nullable() })),
    }),
  }, () => {
    const files = EXAMPLES.keys().map((file) => ({
      value: file,
      label: stemOf(file),
      path: `example_workflows/${file}`,
    }));
    const workflows = [BLANK, ...files];
    return { success: true, workflows };
  });

  api.get("/example-workflows/{filename}", {
    summary: "One example workflow",
    reply: success({ workflow: z.record(z.string(), z.unknown()).nullable() }),
  }, ({ params: { filename } }) => {
    const workflow = filename === BLANK.value ? null : EXAMPLES.get(filename);
    if (workflow === undefined) throw new AppError("not_found", `There is no example workflow called ${filename}.`);
    return { success: true, workflow };
  });
}
