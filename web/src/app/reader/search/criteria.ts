// A search lives wholly in its address.

import type { FacetName, SearchCondition, SearchFilter, SearchMode, SearchSort } from "../../generated/graphql";

/** Each facet's parameter is its name in lower case. One that is `onlyIfChosen` is reached by links from other pages. */
export const FACETS: { name: FacetName; label: string; filter: keyof SearchFilter; onlyIfChosen?: true }[] = [
  { name: "FORMAT", label: "Format", filter: "formats" },
  { name: "LANGUAGE", label: "Language", filter: "languages" },
  { name: "BRANCH", label: "Branch", filter: "branchIds" },
  { name: "AGENT", label: "Author or contributor", filter: "agentIds" },
  { name: "SUBJECT", label: "Subject", filter: "subjectIds", onlyIfChosen: true },
  { name: "TOPIC", label: "Topic", filter: "topics" },
  { name: "PLACE", label: "Place", filter: "places" },
  { name: "PERIOD", label: "Period", filter: "periods" },
  { name: "GENRE", label: "Genre", filter: "genreIds" },
  { name: "AUDIENCE", label: "Audience", filter: "audiences" },
  { name: "CLASS", label: "Class", filter: "classes" },
  { name: "SERIES", label: "Series", filter: "seriesIds" },
  { name: "PUBLISHER", label: "Publisher", filter: "publisherIds" },
];

export const SORTS: [SearchSort, string][] = [
  ["RELEVANCE", "Best match"],
  ["NEWEST", "Newest"],
  ["OLDEST", "Oldest"],
  ["RECENTLY_ADDED", "Recently added"],
  ["TITLE", "Title"],
  ["AUTHOR", "Author"],
  ["MOST_CITED", "Most cited"],
];

export const FIELDS = {
  title: "Title",
  agent: "Author or contributor",
  subject: "Subject",
  genre: "Genre",
  publisher: "Publisher",
  series: "Series",
  description: "Summary, contents or notes",
  identifier: "ISBN or other number",
  classNumber: "Class number",
  label: "Record label",
} satisfies Partial<Record<keyof SearchCondition, string>>;

export interface Clause {
  join: "and" | "or" | "not";
  field: keyof typeof FIELDS;
  text: string;
}

/** Each is a parameter such as `where=not:subject:whales`. */
export function clausesIn(params: URLSearchParams): Clause[] {
  return params.getAll("where").flatMap((clause) => {
    const [, join, field = "", text] = /^(and|or|not):(\w+):(.+)$/s.exec(clause) ?? [];
    return Object.hasOwn(FIELDS, field) ? [{ join, field, text } as Clause] : [];
  });
}

export const written = ({ join, field, text }: Clause): string => `${join}:${field}:${text}`;

/** Reads from the top down: each clause is joined to all before it. */
function conditionOf(clauses: Clause[]): SearchCondition | undefined {
  return clauses.reduce<SearchCondition | undefined>((before, { join, field, text }) => {
    const own: SearchCondition = join === "not" ? { not: { [field]: text } } : { [field]: text };
    if (!before) return own;
    return join === "or" ? { or: [...(before.or ?? [before]), own] } : { and: [...(before.and ?? [before]), own] };
  }, undefined);
}

export function numberIn(params: URLSearchParams, name: string): number | undefined {
  const text = params.get(name) ?? "";
  return /^-?\d{1,7}$/.test(text) ? Number(text) : undefined;
}

const DAY_MS = 86_400_000;

/** The first day of the last so many, in UTC as the catalog counts them. */
function daysAgo(days: number | undefined): string | undefined {
  if (days === undefined || days < 0 || days > 36_500) return undefined;
  return new Date(Date.now() - days * DAY_MS).toISOString().slice(0, 10);
}

export function facetsFor(params: URLSearchParams): FacetName[] {
  const shown = FACETS.filter(({ name, onlyIfChosen }) => !onlyIfChosen || params.has(name.toLowerCase()));
  return [...shown.map(({ name }) => name), "ONLINE"];
}

export interface Criteria {
  query?: string;
  advanced?: SearchCondition;
  filter: SearchFilter;
  sort: SearchSort;
  mode: SearchMode;
}

export function criteriaIn(params: URLSearchParams): Criteria {
  const chosen = FACETS.map(({ name, filter }) => [filter, params.getAll(name.toLowerCase())] as const);
  return {
    query: params.get("q") ?? undefined,
    advanced: conditionOf(clausesIn(params)),
    sort: SORTS.find(([sort]) => sort.toLowerCase() === params.get("sort"))?.[0] ?? "RELEVANCE",
    mode: params.has("every") ? "ALL_WORDS" : "MOST_WORDS",
    filter: {
      ...Object.fromEntries(chosen),
      subjectTreeIds: params.getAll("under"),
      yearFrom: numberIn(params, "from"),
      yearTo: numberIn(params, "to"),
      pagesFrom: numberIn(params, "pagesFrom"),
      pagesTo: numberIn(params, "pagesTo"),
      addedFrom: daysAgo(numberIn(params, "added")),
      availableNow: params.has("available") || undefined,
      online: params.has("online") || undefined,
      suppressed: params.has("hidden") || undefined,
    },
  };
}
