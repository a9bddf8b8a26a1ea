import { useState } from "preact/hooks";
import { messageOf } from "../../src/formats/errors.ts";
import { useStore } from "../shell/store.ts";

export interface Setting<Value> {
  value: Value;
  /** For its `SettingRow`. */
  row: { name: string; label: string; hint?: string; error?: string };
  /** False if the server refused, and then the row shows why. Null restores the default. */
  save(value: Value | null): Promise<boolean>;
  refuse(reason: string | undefined): void;
}

/** A setting whose label is the message `setting.<name>`, and whose hint, if any, is `setting.<name>.hint`. */
export function useSetting<Value>(name: string): Setting<Value> {
  const { t, boot, settings, saveSettings } = useStore();
  const [error, refuse] = useState<string | undefined>(undefined);
  const save = async (value: Value | null): Promise<boolean> => {
    try {
      await saveSettings({ [name]: value });
      refuse(undefined);
      return true;
    } catch (error) {
      refuse(messageOf(error).replace(`${name}: `, ""));
      return false;
    }
  };
  const row = { name, label: t(`setting.${name}`), hint: boot.messages[`setting.${name}.hint`], error };
  return { value: settings.value[name] as Value, row, save, refuse };
}

interface Draft {
  value: string;
  onInput(event: Event): void;
  onChange(event: Event): Promise<void>;
}

/**
 * The attributes of a field that is saved on Enter or on leaving it. What was typed stays until `commit` accepts it,
 * also when the settings arrive afresh meanwhile.
 */
export function useDraft(saved: string, commit: (text: string) => boolean | Promise<boolean>): Draft {
  const [draft, setDraft] = useState<string | undefined>(undefined);
  const textOf = (event: Event): string => (event.target as HTMLInputElement).value;
  return {
    value: draft ?? saved,
    onInput: (event) => setDraft(textOf(event)),
    async onChange(event): Promise<void> {
      const text = textOf(event);
      if (await commit(text.trim())) setDraft((now) => now === text ? undefined : now);
    },
  };
}
