import type { LinkOrigin } from "../generated/graphql";

/** Where a link came from, as it is said after the link. */
export const ORIGINS: Record<LinkOrigin, string> = {
  RECORD: "from the record",
  NOTE: "from a note in the record",
  CONTENTS: "from the table of contents",
  BIBLIOGRAPHY: "from an imported bibliography",
  CATALOGER: "added by the library",
  OUTSIDE: "from an outside source",
};
