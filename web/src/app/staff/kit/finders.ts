import { request } from "../../api/client";
import { graphql } from "../../api/graphql";
import type { Option } from "../../forms/fields";
import type { Finder } from "../../forms/menus";
import type { BrowseList } from "../../generated/graphql";
import { type Brief, byline, yearOf } from "../../reader/works";
import { distinctBy } from "../../ui/words";

const Headings = graphql(`
  query FindHeadings($text: String!, $list: BrowseList!) {
    browse(list: $list, from: $text, first: 8) { nodes { label node { id } } }
    suggest(prefix: $text, first: 20, includeUnused: true) { text node { __typename id } }
  }
`);
const Works = graphql(`
  query FindWorks($text: String!) {
    search(query: $text, first: 6) { nodes { work { ...WorkBrief hub { works(first: 20) { nodes { ...WorkBrief } } } } } }
  }
`);

const Editions = graphql(`
  query FindEditions($text: String!) {
    search(query: $text, first: 6) { nodes { work { instances(first: 5) { nodes { id title year formats { label } } } } } }
  }
`);
const Patrons = graphql(
  `query FindPatrons($text: String!) { patrons(query: $text, first: 10) { nodes { id label: name detail: cardNumber } } }`,
);

export const patrons: Finder = {
  name: "patrons",
  find: async (text) => (await request(Patrons, { text })).patrons?.nodes ?? [],
};

export const editions: Finder = {
  name: "editions",
  find: async (text) =>
    (await request(Editions, { text })).search.nodes
      .flatMap(({ work }) => work.instances.nodes)
      .map(({ id, title, year, formats }) => ({
        id,
        label: title,
        detail: [formats[0]?.label, year].filter(Boolean).join(" · "),
      })),
};

function headings(list: BrowseList, type: string): Finder {
  async function find(text: string): Promise<Option[]> {
    const { browse, suggest } = await request(Headings, { text, list });
    const filed = browse.nodes.filter(({ label }) => label.toLowerCase().startsWith(text.toLowerCase()));
    const suggested = suggest
      .filter(({ node }) => node?.__typename === type)
      .map(({ text, node }) => ({ label: text, node }));
    return distinctBy(
      [...filed, ...suggested].flatMap(({ label, node }) => (node ? { id: node.id, label } : [])),
      ({ id }) => id,
    );
  }
  return { name: list, find };
}

export const agents = headings("AGENTS", "Agent");
export const subjects = headings("SUBJECTS", "Subject");

const optionOf = (work: Brief): Option => ({
  id: work.id,
  label: work.title,
  detail: [byline(work), work.languages[0]?.label, work.instances.nodes[0]?.formats[0]?.label, yearOf(work)]
    .filter(Boolean)
    .join(" · "),
});

/** A search gives one work of each hub, so its translations and recordings are added. */
export const works: Finder = {
  name: "works",
  async find(text) {
    const hits = (await request(Works, { text })).search.nodes.map(({ work }) => work);
    return distinctBy([...hits, ...hits.flatMap(({ hub }) => hub?.works.nodes ?? [])], ({ id }) => id).map(optionOf);
  },
};
