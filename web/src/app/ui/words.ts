export const count = (number: number, one: string, many = `${one}s`): string =>
  `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

/** `ON_LOAN` is `On loan`. */
export const inWords = (code: string): string =>
  code.charAt(0).toUpperCase() + code.slice(1).toLowerCase().replaceAll("_", " ");

/** `Rivers -- Guam` is `Rivers — Guam`. */
export const heading = (label: string): string => label.replaceAll(" -- ", " — ");

/** `Austen, Jane, 1775-1817` is `Jane Austen`. Any name of another shape loses only its dates. */
export function spokenName({ name, kind }: { name: string; kind: string }): string {
  if (kind !== "PERSON") return name;
  const bare = name.replace(/[,،]\s*[^,،]*\d[^,،]*$/, "").replace(/\s*\([^)]*\)/g, "");
  const parts = bare.split(/[,،]\s*/);
  return parts.length === 2 && /^\p{Lu}/u.test(parts[1] ?? "") ? `${parts[1]} ${parts[0]}` : bare || name;
}

/** A moment's day, in a branch's zone if one is given. A bare date is the same day everywhere. */
export function day(moment: string | null | undefined, timeZone?: string): string {
  if (!moment) return "";
  const zone = moment.includes("T") ? timeZone : "UTC";
  return new Date(moment).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: zone });
}

export function dayAndTime(moment: string | null | undefined): string {
  return moment ? new Date(moment).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }) : "";
}

/** Cut between words, where there are any. */
export function shortened(text: string, most: number): string {
  const letters = [...text];
  if (letters.length <= most) return text;
  return `${letters
    .slice(0, most)
    .join("")
    .replace(/[\s,;:]+\S{0,12}$/u, "")}…`;
}

export const isPresent = <T>(value: T | null | undefined): value is T => value !== null && value !== undefined;

export const distinctBy = <T>(values: T[], key: (value: T) => unknown): T[] => {
  const seen = new Set();
  return values.filter((value) => !seen.has(key(value)) && seen.add(key(value)));
};

const WEEK_MS = 7 * 24 * 60 * 60 * 1000;

export const isSoon = (moment: string): boolean => Date.parse(moment) - Date.now() < WEEK_MS;
