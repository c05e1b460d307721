// The words in dates as spreadsheets save them, which is in their users' language.

const LANGUAGES = ["en", "de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb"];
const MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec";
const OTHER_WORDS = /^((mon|tue|wed|thu|fri|sat|sun)[a-z]*|[ap]m?|m|t|z|utc|gmt)$/i;

let english: Map<string, string> | undefined;

/** By each name of a month, long or short, the English short one. No two of these languages disagree on a name. */
function monthNames(): Map<string, string> {
  // German Excel has a short name of its own.
  const names = new Map([["mrz", "mar"]]);
  for (const language of LANGUAGES) {
    for (const month of ["long", "short"] as const) {
      const format = new Intl.DateTimeFormat(language, { month, timeZone: "UTC" });
      for (const [i, name] of MONTHS.split("|").entries())
        names.set(format.format(Date.UTC(2000, i)).toLowerCase().replace(".", ""), name);
    }
  }
  return names;
}

/** Also turns 2026年3月2日 and 2026년 3월 2일 into 2026-3-2. */
export function withEnglishMonths(text: string): string {
  return text
    .normalize("NFKC")
    .replace(/^(\d{4})[年년] ?(\d\d?)[月월](?: ?(\d\d?)[日일])?/, (_, ...parts) =>
      parts.slice(0, 3).filter(Boolean).join("-"),
    )
    .replace(/(\p{L}{3,})\.?/gu, (whole, word: string) => {
      english ??= monthNames();
      return english.get(word.toLowerCase()) ?? whole;
    });
}

/** Whether it has digits, and no word or mark that a date would not have. Its months must be in English. */
export function isDateLike(text: string): boolean {
  const isDateWord = (word: string) => MONTHS.split("|").includes(word) || OTHER_WORDS.test(word);
  return /\d/.test(text) && /^[\w\s./,:+-]+$/.test(text) && (text.match(/[a-z]+/gi) ?? []).every(isDateWord);
}

const MONTH_FORMS = [
  `(?<month>${MONTHS})[-/ ]?(?<year>\\d\\d|\\d{4})`,
  `(?<year>\\d{4})[-/ ](?<month>${MONTHS}|\\d\\d?)`,
  "(?<month>\\d\\d?)[-/.](?<year>\\d{4})",
].map((form) => new RegExp(`^${form}$`));

/** The first day of a month that is written without one: Mar-26, March 2026, 2026/3, 03.2026. */
export function monthIn(text: string): string | undefined {
  const { year, month } = MONTH_FORMS.map((form) => form.exec(text)).find(Boolean)?.groups ?? {};
  return year && `${year.length === 2 ? `20${year}` : year}-${month}-1`;
}
