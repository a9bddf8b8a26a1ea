import * as z from "zod";
import type { App } from "../../app.ts";
import { ItemResult, JobState } from "../../jobs/job.ts";
import { type Api, success } from "../api.ts";

export function jobRoutes(api: Api, { jobs }: App): void {
  api.get("/jobs", {
    summary: "The running jobs and the last few that ended",
    reply: success({ jobs: z.array(JobState) }),
  }, () => ({ success: true, jobs: jobs.all().map(({ state }) => state) }));

  api.get("/jobs/{id}", {
    summary: "One job, with the result of each item",
    reply: success({ job: JobState, results: z.array(ItemResult).readonly() }),
  }, ({ params }) => {
    const { state, results } = jobs.get(params.id);
    return { success: true, job: state, results };
  });

  api.post("/jobs/{id}/cancel", { summary: "Cancel a job", reply: success({}) }, ({ params }) => {
    jobs.get(params.id).cancel();
    return { success: true };
  });
}
