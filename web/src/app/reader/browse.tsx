import type { ReactNode } from "react";
import { Link, useParams } from "wouter";

import { graphql } from "../api/graphql";
import { usePages } from "../api/hooks";
import { JumpTo } from "../forms/jump-to";
import type { BrowseList } from "../generated/graphql";
import { useAddress } from "../shell/navigation";
import { More } from "../ui/lists";
import { Empty, Missing, Page } from "../ui/page";
import { Tabs } from "../ui/tabs";
import { heading, inWords } from "../ui/words";

const Entries = graphql(`
  query Browse($list: BrowseList!, $from: String, $after: String) {
    browse(list: $list, from: $from, first: 60, after: $after) { totalCount pageInfo { ...More } nodes { label count node { id } } }
  }
`);

const LISTS = new Map<string, BrowseList>([
  ["subjects", "SUBJECTS"],
  ["names", "AGENTS"],
  ["titles", "TITLES"],
  ["series", "SERIES"],
]);

export function BrowseTabs({ current }: { current: string }): ReactNode {
  const lists = [...LISTS.keys()].map((name) => ({
    href: `/browse/${name}`,
    label: inWords(name),
    isCurrent: name === current,
  }));
  return (
    <Tabs label="Lists" tabs={[...lists, { href: "/shelf", label: "The shelf", isCurrent: current === "shelf" }]} />
  );
}

export default function Browse(): ReactNode {
  const name = useParams<{ list?: string }>().list ?? "subjects";
  const list = LISTS.get(name);
  return list ? <List name={name} list={list} /> : <Missing />;
}

function List({ name, list }: { name: string; list: BrowseList }): ReactNode {
  const address = useAddress();
  const from = address.params.get("from");
  const entries = usePages(Entries, { list, from }, (data) => data.browse);
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  return (
    <Page title={`Browse ${name}`}>
      <BrowseTabs current={name} />
      <div className="toolbar">
        <JumpTo name="from" label="Start at" />
        <div className="alphabet">
          <Tabs
            label="Letters"
            tabs={letters.map((label) => ({ label, href: address.with({ from: label }), isCurrent: from === label }))}
          />
        </div>
      </div>
      {!entries.nodes.length && <Empty>The list has nothing from here on.</Empty>}
      <ul className="index in-columns">
        {entries.nodes.map(({ label, count, node }, at) => (
          <li key={at}>
            <Link href={`/${node?.id ?? ""}`}>
              <bdi>{heading(label)}</bdi>
            </Link>
            <span className="count">{count.toLocaleString("en")}</span>
          </li>
        ))}
      </ul>
      <More pages={entries} />
    </Page>
  );
}
