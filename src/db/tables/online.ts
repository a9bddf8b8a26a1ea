export type OnlineTables = Record<never, never>;
