import type { IdentityReply } from "../../src/http/routes/identify/identity.ts";
import type { ModelProps } from "../shell/extension.ts";
import { type Queried, useQuery } from "../shell/queries.ts";

/** Never the reply for the model that was open before. */
export function useIdentity({ kind, model }: ModelProps): Queried<IdentityReply> {
  const query = useQuery<IdentityReply>(`${kind}/identity`, { file_path: model.file_path });
  return query.loading ? { ...query, data: undefined } : query;
}
