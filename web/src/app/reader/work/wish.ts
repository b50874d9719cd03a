// Which copies a reader means by "any edition". The hold and the words that promise it both come from here.

import type { HoldPlaceInput } from "../../generated/graphql";
import type { Variant } from "./editions";
import type { Work } from "./work-page";

export type Target = Pick<HoldPlaceInput, "targetId" | "editions">;

const RECORDINGS = ["audiobook", "video", "music"];

const anyOf = (labels: string[]): string => new Intl.ListFormat("en", { type: "disjunction" }).format(labels);

/** With no choice made, it is any text in this work's language, but not a recording of a book or the reverse. */
function likeThisWork(work: Work): Variant["filter"] {
  const isRecording = work.instances.nodes[0]?.formats.some(({ code }) => RECORDINGS.includes(code ?? "")) ?? false;
  const all = work.editionCounts.formats.map(({ value }) => value);
  const alike = all.filter((format) => RECORDINGS.includes(format) === isRecording);
  return {
    languages: work.languages.slice(0, 1).flatMap(({ code }) => code ?? []),
    formats: alike.length < all.length ? alike : [],
  };
}

export function wishFor(work: Work, variant: Variant, hasOwnCopies: boolean): { target: Target; wish: string } {
  const { languages, formats } = work.editionCounts;
  const isImplied = !variant.language && !variant.format && hasOwnCopies;
  // A work with no coded language cannot be told from its translations by a filter.
  if (isImplied && (work.isPart || !work.hub || !work.languages[0]?.code))
    return { target: { targetId: work.id }, wish: "The first free copy of this text" };

  const editions = isImplied ? likeThisWork(work) : variant.filter;
  const labelsOf = (values: typeof languages, chosen: string[]): string =>
    anyOf(values.filter(({ value }) => chosen.includes(value)).map(({ label }) => label));
  const format = labelsOf(formats, editions.formats).toLowerCase();
  const language = languages.length > 1 && labelsOf(languages, editions.languages);
  return {
    target: { targetId: work.isPart ? work.id : (work.hub?.id ?? work.id), editions },
    wish: `The first free ${format || "copy"}${language ? ` in ${language}` : ""}`,
  };
}
