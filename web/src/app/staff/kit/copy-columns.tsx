import { Link } from "wouter";

import type { CopyFragment } from "../../generated/graphql";
import { CopyPlace } from "../../reader/stock";
import type { Column } from "../../ui/lists";

export const copyColumns: Column<CopyFragment>[] = [
  [
    "Title",
    ({ id, title }) => (
      <Link className="title" href={`/staff/copies/${id}`}>
        <bdi>{title}</bdi>
      </Link>
    ),
  ],
  ["Where it stands", (copy) => <CopyPlace copy={copy} />],
  ["Barcode", ({ barcode }) => barcode],
];
