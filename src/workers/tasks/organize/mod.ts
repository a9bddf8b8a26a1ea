export const ORGANIZE_TASKS = {};
