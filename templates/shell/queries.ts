/** Hooks that read from the server and stay current. */
import { createContext } from "preact";
import { useContext, useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { apiAddress, type ApiError, type Query } from "./api.ts";
import { CONNECTED, type LiveMessage } from "./live.ts";
import { type Store, useStore } from "./store.ts";

const REFRESH_PAUSE_MS = 300;
/** While a job runs, slow replies are asked for less often, so that an open page does not hold it up. */
const PAUSE_PER_MS = 4;
const LONGEST_PAUSE_MS = 3000;

/** A ref that always holds the value of the last render, for listeners that outlive one. */
export function useLatest<Value>(value: Value): { readonly current: Value } {
  const latest = useRef(value);
  latest.current = value;
  return latest;
}

/** Hears the socket's messages of these types. */
export function useLive<Message = LiveMessage>(types: readonly string[], listener: (message: Message) => void): void {
  const { live } = useStore();
  const latest = useLatest(listener);
  useEffect(() => {
    const stops = types.map((type) => live.on<Message>(type, (message) => latest.current(message)));
    return () => stops.forEach((stop) => stop());
  }, [types.join()]);
}

/** What the refreshes inside a view wait for, because it may change their addresses or take them away. */
export const BeforeRefresh = createContext<(() => Promise<unknown>) | undefined>(undefined);

/** Calls `refresh` after such messages and after a lost connection: one call at a time, with a pause between. */
export function useRefresh(types: readonly string[], refresh: () => Promise<unknown>): void {
  const latest = useLatest(refresh), before = useContext(BeforeRefresh), { jobs } = useStore();
  const state = useRef({ busy: false, due: false, mounted: true }).current;
  useLayoutEffect(() => () => void (state.mounted = false), []);
  useLive([...types, CONNECTED], async () => {
    state.due = true;
    if (state.busy) return;
    state.busy = true;
    while (state.due && state.mounted) {
      state.due = false;
      const started = performance.now();
      await before?.();
      if (state.mounted) await latest.current();
      const isWorking = jobs.peek().some(({ status }) => status === "running");
      const restraint = isWorking ? PAUSE_PER_MS * (performance.now() - started) : 0;
      const pause = Math.min(REFRESH_PAUSE_MS + restraint, LONGEST_PAUSE_MS);
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
    state.busy = false;
  });
}

/** Asks the server to draw the page with this reply, and returns it if it did. */
export function preloaded<Reply>({ wanted, boot }: Store, address: string): Reply | undefined {
  wanted.add(address);
  return boot.replies[address] as Reply | undefined;
}

export interface QueryOptions {
  /** Has the server fetch it first, so that it is in the HTML. Only for quick, local routes. */
  preload?: boolean;
  /** The types of socket message after which it is fetched again. */
  refreshOn?: readonly string[];
  /** Waits this long after the address changes, to let more urgent requests go first. */
  delayMs?: number;
}

export interface Queried<Reply> {
  /** While a new address loads, this is still the reply to the last one. */
  data?: Reply;
  error?: ApiError;
  loading: boolean;
  reload(): Promise<void>;
  /** Takes what a change answered as the newest reply. */
  replace(data: Reply): void;
}

/** The reply to a GET. Without a path nothing is asked. */
export function useQuery<Reply>(path: string | undefined, query?: Query, options: QueryOptions = {}): Queried<Reply> {
  const store = useStore();
  const address = path && apiAddress(path, query);
  const [state, setState] = useState<{ address?: string; data?: Reply; error?: ApiError }>(() => {
    const data = address && options.preload ? preloaded<Reply>(store, address) : undefined;
    return data ? { address, data } : {};
  });
  const request = useRef<AbortController | undefined>(undefined);

  const reload = async (): Promise<void> => {
    request.current?.abort();
    if (!address) return;
    const { signal } = request.current = new AbortController();
    const outcome = await store.api.get<Reply>(address, {}, signal)
      .then((data) => ({ data, error: undefined }), (error: ApiError) => ({ error }));
    if (!signal.aborted) {
      setState((old) => ({ data: old.address === address ? old.data : undefined, address, ...outcome }));
    }
  };
  // At once, or the reply to an address that was left could still arrive and take this one's place.
  useLayoutEffect(() => {
    const timer = state.address === address ? undefined : setTimeout(reload, state.data ? options.delayMs : 0);
    return () => {
      clearTimeout(timer);
      request.current?.abort();
    };
  }, [address]);
  useRefresh(options.refreshOn ?? [], reload);

  const replace = (data: Reply): void => setState((old) => old.address === address ? { address, data } : old);
  const loading = Boolean(address) && state.address !== address;
  return { data: address ? state.data : undefined, error: loading ? undefined : state.error, loading, reload, replace };
}
