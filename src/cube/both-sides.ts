export const BOTH_SIDES =
  "A flow counts on each link it crosses, so a sum over links has most flows twice. Narrow it to one interface or one direction.";

/** Whether SQL looks as if it added up the traffic of all links. */
export function maySumBothSides(statement: string): boolean {
  return (
    /\bsum\s*\(/i.test(statement) && /\btraffic\b/i.test(statement) && !/\b(interface|direction)\b/i.test(statement)
  );
}
