import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { BranchFilter, Filter } from "../../forms/filters";
import { addressOf, useAddress } from "../../shell/navigation";
import { dayOf, momentInWords } from "../../ui/clock";
import { Joined, More } from "../../ui/lists";
import { Empty, Page } from "../../ui/page";
import { Tabs } from "../../ui/tabs";
import { numberIn } from "../search/criteria";
import { featuresOf, KINDS, lengthsInWords } from "./bookable";

const List = graphql(`
  query ReaderResources($kind: ResourceKind, $branchId: ID, $minSeats: Int, $after: String) {
    resources(kind: $kind, branchId: $branchId, minSeats: $minSeats, after: $after) {
      totalCount pageInfo { ...More } nodes { ...ReaderResource freeSlots(days: 7) { startsAt displaces } }
    }
  }
`);

const SEATS = [2, 4, 6, 10, 20, 50].map((seats) => ({ id: String(seats), label: `At least ${seats}` }));

export default function Resources(): ReactNode {
  const address = useAddress();
  const chosen = KINDS.find(({ kind }) => kind.toLowerCase() === address.params.get("kind"));
  const isRooms = chosen?.kind === "ROOM";
  const resources = usePages(
    List,
    {
      kind: chosen?.kind,
      branchId: address.params.get("branch"),
      minSeats: isRooms ? numberIn(address.params, "seats") : null,
    },
    (data) => data.resources,
  );
  const filters = (
    <>
      {useBranches().length > 1 && <BranchFilter />}
      {isRooms && <Filter name="seats" label="Seats" blank="Any number" options={SEATS} />}
    </>
  );
  return (
    <Page title={chosen?.title ?? "Make a booking"} kicker={<Link href="/services">Services</Link>} actions={filters}>
      <Tabs
        label="What to book"
        tabs={[undefined, ...KINDS].map((tab) => ({
          href: address.with({ kind: tab?.kind.toLowerCase() }),
          label: tab?.label ?? "Everything",
          isCurrent: tab === chosen,
        }))}
      />
      {!resources.total && <Empty>Nothing like that can be booked.</Empty>}
      <ul className="work-list roomy">
        {resources.nodes.map((resource) => {
          const { id, name, description, rules, branch, freeSlots } = resource;
          const next = freeSlots.find(({ displaces }) => !displaces)?.startsAt;
          return (
            <li key={id} className="wrapping">
              <div className="work-line">
                <Link href={`/book/${id}`} className="title">
                  <bdi>{name}</bdi>
                </Link>
                <p className="muted">
                  <Joined
                    parts={[...featuresOf(resource), lengthsInWords(rules), rules.needsApproval && "needs approval"]}
                  />
                </p>
                {description && <p dir="auto">{description}</p>}
              </div>
              {next ? (
                <Link className="status good" href={addressOf(`/book/${id}`, { date: dayOf(next, branch.timeZone) })}>
                  Free from {momentInWords(next, branch.timeZone)}
                </Link>
              ) : (
                <span className="status">Not free in the next 7 days</span>
              )}
            </li>
          );
        })}
      </ul>
      <More pages={resources} />
    </Page>
  );
}
