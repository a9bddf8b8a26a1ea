import { useEffect, useState } from "preact/hooks";
import { saveFile } from "../components/files.ts";
import { apiAddress, type ApiError } from "../shell/api.ts";
import type { Queried } from "../shell/queries.ts";
import { type Store, useStore } from "../shell/store.ts";

const TYPING_PAUSE_MS = 250;
const DIALOG_PATIENCE_MS = 1000;

/** As `useQuery`, for a POST that changes nothing and follows what is typed. Without a body nothing is asked. */
export function usePreview<Reply>(path: string, body: object | undefined): Omit<Queried<Reply>, "replace"> {
  const { api } = useStore();
  const [attempt, setAttempt] = useState(0);
  const key = JSON.stringify([path, body, attempt]);
  const [state, setState] = useState<{ key?: string; data?: Reply; error?: ApiError }>({});
  useEffect(() => {
    let isCurrent = true;
    const ask = async (): Promise<void> => {
      const outcome = await api.post<Reply>(path, body).then((data) => ({ data }), (error: ApiError) => ({ error }));
      if (isCurrent) setState({ key, ...outcome });
    };
    const timer = body && setTimeout(ask, state.key ? TYPING_PAUSE_MS : 0);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [key]);
  const loading = state.key !== key;
  const reload = (): Promise<void> => Promise.resolve(setAttempt(attempt + 1));
  return { data: state.data, error: loading ? undefined : state.error, loading, reload };
}

/** A quick refusal is thrown, for the dialog to show. Long work goes on behind it, where it can be cancelled. */
export async function closeWhenUnderWay(store: Store, work: Promise<unknown>, close: () => void): Promise<void> {
  await Promise.race([work, new Promise((resolve) => setTimeout(resolve, DIALOG_PATIENCE_MS))]);
  close();
  await store.attempt(() => work);
}

/** Saves the reply to a POST, under the name that the server gives it. */
export async function saveReply({ t }: Store, path: string): Promise<void> {
  const response = await fetch(apiAddress(path), { method: "POST" }).catch(() => undefined);
  if (!response?.ok) throw new Error((await response?.json().catch(() => undefined))?.error ?? t("common.unreachable"));
  const [, name] = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
  saveFile(await response.blob(), name);
}
