export type OrganizeTables = Record<never, never>;
