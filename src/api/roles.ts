/** Each may do all that those before it may. */
export const ROLES = ["read", "plan", "admin"] as const;
export type Role = (typeof ROLES)[number];
