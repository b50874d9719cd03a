// An entity's URI is the address of its page.

import type { ReactNode } from "react";
import { Link, Redirect, useParams } from "wouter";

import { graphql } from "../api/graphql";
import { useData } from "../api/hooks";
import { addressOf, useAddress } from "../shell/navigation";
import { Missing, Page } from "../ui/page";
import { day } from "../ui/words";
import { AgentPage } from "./agent";
import { GenrePage, SeriesPage } from "./series";
import { SubjectPage } from "./subject";
import { WorkPage } from "./work/work-page";

const Entity = graphql(`
  query Entity($id: ID!) {
    retirement(id: $id) { at }
    node(id: $id) {
      __typename id
      ... on Work { ...WholeWork }
      ... on Hub { works(first: 1) { nodes { id } } }
      ... on Instance { owner: work { id } }
      ... on Item { instance { id } }
      ... on Relation { other: work { id } }
      ... on Reference { citing { id } }
    }
  }
`);

export default function EntityPage(): ReactNode {
  const id = useParams<{ id: string }>().id.replace(/\.html$/, "");
  const { params } = useAddress();
  const { node, retirement } = useData(Entity, { id });
  const onward = (work?: { id: string } | null, rest = ""): ReactNode =>
    work ? <Redirect to={`/${work.id}${rest}`} replace /> : <Missing />;
  if (!node && retirement) {
    return (
      <Page title="No longer in the catalog" width="narrow" lead={`It was removed on ${day(retirement.at)}.`}>
        <Link href="/">Go to the catalog</Link>
      </Page>
    );
  }
  if (node && node.id !== id) return onward(node, addressOf("", {}, params.toString()));
  switch (node?.__typename) {
    case "Work":
      return <WorkPage key={id} work={node} />;
    case "Agent":
      return <AgentPage key={id} id={id} />;
    case "Subject":
      return <SubjectPage key={id} id={id} />;
    case "Series":
      return <SeriesPage id={id} />;
    case "Genre":
      return <GenrePage id={id} />;
    case "Hub":
      return onward(node.works.nodes[0]);
    case "Instance":
      return onward(node.owner, `?edition=${id}#editions`);
    case "Item":
      return onward(node.instance);
    case "Relation":
      return onward(node.other);
    case "Reference":
      return onward(node.citing, "#bibliography");
    default:
      return <Missing />;
  }
}
