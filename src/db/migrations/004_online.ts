export const online: string[] = [];
