// Which of a link's figures it is judged by.
import { DAY } from "../cube/calendar.js";

export const ALL_TIME = "[Time].[All]";

/** Figures from less than a day may miss the link's busy hours. */
export const isThin = ({ coveredSeconds }: { readonly coveredSeconds: number }) => coveredSeconds < DAY;

/** A P95 over all time would hide the month that overflows. */
export function judged<Load extends { readonly fullestMonth: object | null }>(load: Load, period: string) {
  const figures = (period === ALL_TIME && load.fullestMonth) || load;
  return figures as Omit<Load, "fullestMonth"> & { readonly period?: string };
}
