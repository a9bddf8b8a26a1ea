export const DOWNLOADS_PATH = "/loras/downloads";

/** The id of the settings section with the keys. */
export const KEYS_SECTION = "services";

/** Whether pasted text is plainly meant as a model. The server reads more forms than this. */
export function isModelLink(text: string): boolean {
  return /^(urn:air:|(https?:\/\/)?(www\.)?(civ\w+\.\w+\/(api\/download\/)?models\/\d|(huggingface|hf)\.co\/[^/]+\/.))/i
    .test(text);
}
