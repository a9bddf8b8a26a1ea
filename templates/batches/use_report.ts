import { useEffect, useState } from "preact/hooks";
import type { BatchReport } from "../../src/batches/report.ts";
import type { CheckReply } from "../../src/http/routes/batches/mod.ts";
import { apiAddress, type Query } from "../shell/api.ts";
import { useStore } from "../shell/store.ts";

const PAUSE_MS = 1500;
/** A folder that is slow to check is left alone for this many times as long. */
const REST = 4;

export interface LiveReport {
  report?: BatchReport;
  error?: unknown;
  retry(): void;
}

/** Asks again and again while the page is in view: items name files anywhere, and network drives report no changes. */
export function useReport(options: Query): LiveReport {
  const { api } = useStore();
  const [state, setState] = useState<{ address?: string; report?: BatchReport; error?: unknown }>({});
  const [attempts, setAttempts] = useState(0);
  const address = apiAddress("batches/check", options);

  useEffect(() => {
    const stopper = new AbortController();
    let known: string | undefined, timer: ReturnType<typeof setTimeout> | undefined;
    const ask = async (): Promise<void> => {
      const { revision, report } = await api.get<CheckReply>("batches/check", { ...options, known }, stopper.signal);
      known = revision;
      if (report) setState({ address, report });
    };
    const poll = async (): Promise<void> => {
      const started = performance.now();
      if (!document.hidden) {
        await ask().catch((error: unknown) => {
          known = undefined;
          if (!stopper.signal.aborted) setState({ address, error });
        });
      }
      if (!stopper.signal.aborted) timer = setTimeout(poll, Math.max(PAUSE_MS, REST * (performance.now() - started)));
    };
    void poll();
    return () => {
      stopper.abort();
      clearTimeout(timer);
    };
  }, [address, attempts]);

  const retry = (): void => {
    setState({});
    setAttempts(attempts + 1);
  };
  return { ...state.address === address && state, retry };
}
