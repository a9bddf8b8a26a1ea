/** Video batches. */
export const BATCH_KEYS = {};
