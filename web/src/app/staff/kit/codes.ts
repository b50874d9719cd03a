import { useSuspenseQuery } from "@tanstack/react-query";

import { unreachable } from "../../api/client";
import type { Option } from "../../forms/fields";
import { root } from "../../site";

/** One of the code lists that the server publishes with its ontology. */
export function useCodes(list: "languages" | "relators" | "content-types"): Option[] {
  return useSuspenseQuery({
    queryKey: ["codes", list],
    queryFn: async () => {
      const response = await fetch(new URL(`ontology/codes/${list}.tsv`, root)).catch(() => undefined);
      if (!response?.ok) throw unreachable();
      const rows = (await response.text()).split("\n").filter((line) => line && !line.startsWith("#"));
      const options = rows.map((row) => row.split("\t")).map(([id = "", label = ""]) => ({ id, label }));
      return options.sort((one, other) => one.label.localeCompare(other.label));
    },
  }).data;
}

export const FORMATS: Option[] = Object.entries({
  book: "Book",
  ebook: "E-book",
  audiobook: "Audiobook",
  journal: "Journal",
  article: "Article",
  thesis: "Thesis",
  video: "Video",
  music: "Music",
  score: "Score",
  map: "Map",
  image: "Image",
  software: "Software",
  dataset: "Dataset",
  website: "Website",
  manuscript: "Manuscript",
  microform: "Microform",
  object: "Object",
}).map(([id, label]) => ({ id, label }));
