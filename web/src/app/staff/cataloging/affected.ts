// The editions that a change would touch, as they are now.

import { request } from "../../api/client";
import { graphql } from "../../api/graphql";
import type { AffectedEditionFragment, EffectsFragment } from "../../generated/graphql";
import { count } from "../../ui/words";

graphql(`
  fragment AffectedEdition on Instance { id year editionStatement publication { publishers { name } } formats { label } items(first: 0) { totalCount } }
`);
const Editions = graphql(`query AffectedEditions($ids: [ID!]!) { nodes(ids: $ids) { __typename ...AffectedEdition } }`);

const IDS_PER_REQUEST = 50;

export type Affected = AffectedEditionFragment[];

/** The effects must be those of a dry run, in which the id of a new edition means nothing. */
export async function affectedBy({ entities }: EffectsFragment): Promise<Affected> {
  const ids = entities.filter(({ kind, fate }) => kind === "edition" && fate !== "CREATED").map((it) => it.entityId);
  const editions: Affected = [];
  for (let start = 0; start < ids.length; start += IDS_PER_REQUEST) {
    const { nodes } = await request(Editions, { ids: ids.slice(start, start + IDS_PER_REQUEST) });
    editions.push(...nodes.flatMap((node) => (node?.__typename === "Instance" ? [node] : [])));
  }
  return editions;
}

/** What tells an edition from others of the same title. */
export const editionInWords = ({ year, editionStatement, publication, formats, items }: Affected[number]): string =>
  [
    year,
    editionStatement,
    publication?.publishers[0]?.name,
    formats[0]?.label,
    count(items.totalCount, "copy", "copies"),
  ]
    .filter(Boolean)
    .join(", ");

/** A warning, if the change deletes editions that have copies. */
export function copiesLeftBehind({ entities }: EffectsFragment, editions: Affected): string | undefined {
  const isDeleted = (id: string): boolean =>
    entities.some(({ entityId, fate }) => entityId === id && fate === "DELETED");
  const copies = editions.filter(({ id }) => isDeleted(id)).reduce((sum, { items }) => sum + items.totalCount, 0);
  return copies
    ? `This leaves ${count(copies, "copy", "copies")} with no edition, which readers cannot find in the catalog.`
    : undefined;
}
