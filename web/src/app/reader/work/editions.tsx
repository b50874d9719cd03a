import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useAddress } from "../../shell/navigation";
import { More } from "../../ui/lists";
import { Empty } from "../../ui/page";
import { Tabs } from "../../ui/tabs";
import { count } from "../../ui/words";
import { numberIn } from "../search/criteria";
import { Edition } from "./edition";
import type { Work } from "./work-page";

export const EditionList = graphql(`
  query Editions($id: ID!, $filter: EditionFilter, $sort: EditionSort, $after: String) {
    work(id: $id) { editions(filter: $filter, sort: $sort, first: 10, after: $after) { totalCount pageInfo { ...More } nodes { ...Edition } } }
  }
`);
export const OneEdition = graphql(`query OneEdition($id: ID!) { instance(id: $id) { ...Edition } }`);

export interface Variant {
  language: string | null;
  format: string | null;
  edition: string | null;
  filter: { languages: string[]; formats: string[] };
}

/** What the reader has chosen among the editions. */
export function useVariant(): Variant {
  const { params } = useAddress();
  const [language, format] = [params.get("language"), params.get("format")];
  const filter = { languages: params.getAll("language"), formats: params.getAll("format") };
  return { language, format, edition: params.get("edition"), filter };
}

export function Editions({ work }: { work: Work }): ReactNode {
  const address = useAddress();
  const variant = useVariant();
  const isShelved = address.params.has("available");
  const isOldest = address.params.get("order") === "oldest";
  // These come along from a search. They narrow the list, but not a hold.
  const [yearFrom, yearTo] = [numberIn(address.params, "from"), numberIn(address.params, "to")];
  const branchIds = address.params.getAll("branch");
  const limits = [
    yearFrom !== undefined && `from ${yearFrom}`,
    yearTo !== undefined && `up to ${yearTo}`,
    branchIds.length > 0 && `at the ${branchIds.length > 1 ? "branches" : "branch"} that you chose`,
  ].filter((limit) => limit !== false);
  const filter = { ...variant.filter, availableNow: isShelved, yearFrom, yearTo, branchIds };
  const editions = usePages(
    EditionList,
    { id: work.id, filter, sort: isOldest ? "OLDEST" : "NEWEST" },
    (data) => data.work?.editions,
  );
  const { languages, formats } = work.editionCounts;
  if (!work.editions.totalCount) return <Empty>The catalog has no edition of this work yet.</Empty>;

  const choices = (name: "language" | "format", label: string, values: typeof languages): ReactNode => {
    const choice = (value: string | null) => ({
      href: address.with({ [name]: value, edition: null }),
      isCurrent: value ? address.params.getAll(name).includes(value) : !variant[name],
    });
    return (
      (values.length > 1 || variant[name]) && (
        <div className="variant">
          <span className="kicker">{label}</span>
          <Tabs
            look="chips"
            label={label}
            tabs={[{ ...choice(null), label: "All" }, ...values.map((it) => ({ ...it, ...choice(it.value) }))]}
          />
        </div>
      )
    );
  };
  return (
    <>
      {choices("language", "Language", languages)}
      {choices("format", "Format", formats)}
      {(work.editions.totalCount > 1 || isShelved) && (
        <p className="editions-order muted">
          <span role="status">{count(editions.total, "edition")}</span>, the {isOldest ? "oldest" : "newest"} first ·{" "}
          <Link href={address.with({ order: isOldest ? null : "oldest" })}>
            Show the {isOldest ? "newest" : "oldest"} first
          </Link>{" "}
          ·{" "}
          <Link href={address.with({ available: isShelved ? null : "yes" })}>
            {isShelved ? "Show those that are out too" : "Show only what is on the shelf"}
          </Link>
        </p>
      )}
      {limits.length > 0 && (
        <p className="muted">
          Only editions {limits.join(", ")} ·{" "}
          <Link href={address.with({ from: null, to: null, branch: null })}>Show the others too</Link>
        </p>
      )}
      {!editions.total && <Empty>No edition fits all of these choices.</Empty>}
      <ol className="editions">
        {variant.edition && <ChosenEdition id={variant.edition} />}
        {editions.nodes.map(
          (edition) => edition.id !== variant.edition && <Edition key={edition.id} edition={edition} />,
        )}
      </ol>
      <More pages={editions} />
    </>
  );
}

/** It stands first, wherever in the list it would have come. */
function ChosenEdition({ id }: { id: string }): ReactNode {
  const { instance } = useData(OneEdition, { id });
  return instance && <Edition key={id} edition={instance} isChosen />;
}
