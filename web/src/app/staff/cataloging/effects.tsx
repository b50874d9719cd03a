// What a change did, in words. The API gives each field's values as JSON, in which other entities are ids.

import { useSuspenseQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useAside } from "../../api/hooks";
import type { EffectsFragment } from "../../generated/graphql";
import { CodeName } from "../../ui/code-name";
import { Joined } from "../../ui/lists";
import { count, inWords } from "../../ui/words";
import { type Affected, affectedBy, copiesLeftBehind, editionInWords } from "./affected";

graphql(
  `fragment Effects on Effects { moreUpdated entities { entityId kind label fate fields { name before after } } }`,
);
const Named = graphql(`
  query NameOf($id: ID!) {
    node(id: $id) {
      __typename
      ... on Work { label: title } ... on Hub { label: title } ... on Instance { label: title } ... on Series { label: title }
      ... on Agent { label: name } ... on Subject { label } ... on Genre { label }
    }
  }
`);

const KINDS: Record<string, string> = { hub: "family", agent: "name" };

function Name({ id }: { id: string }): ReactNode {
  const answer = useAside(Named, { id });
  if (!answer) return "…";
  return answer.node && "label" in answer.node ? answer.node.label : "a record that is gone";
}

/** The list that a field's three-letter codes come from. */
const CODE_LISTS: Partial<Record<string, "languages" | "relators" | "content-types">> = {
  languages: "languages",
  original_languages: "languages",
  extra_languages: "languages",
  contributions: "relators",
  content_types: "content-types",
};

/** The effects of a change that has only been tried, with what the catalog can still tell of its editions. */
export function EffectPreview({ effects }: { effects: EffectsFragment }): ReactNode {
  const editions = useSuspenseQuery({ queryKey: ["affected", effects], queryFn: () => affectedBy(effects) }).data;
  const warning = copiesLeftBehind(effects, editions);
  return (
    <>
      {warning && <p className="notice warn">{warning}</p>}
      <EffectList effects={effects} editions={editions} />
    </>
  );
}

/** The entries of a list, or a single value as a list of one. Each is JSON again, so that they can be compared. */
function entriesOf(json: string | null | undefined): string[] {
  try {
    return [(JSON.parse(json ?? "null") as unknown) ?? []].flat().map((entry) => JSON.stringify(entry));
  } catch {
    return [JSON.stringify(json)];
  }
}

function leavesOf(value: unknown): string[] {
  if (typeof value === "object" && value) return Object.values(value).flatMap(leavesOf);
  return typeof value === "string" || typeof value === "number" ? [String(value)] : [];
}

interface EffectListProps {
  effects: EffectsFragment;
  editions?: Affected;
  isLinked?: boolean;
}

export function EffectList({ effects, editions = [], isLinked }: EffectListProps): ReactNode {
  // Most changes also restate why the editions belong together, which tells a cataloger nothing new.
  const isNews = ({ name }: { name: string }): boolean => name !== "evidence";
  const entities = effects.entities.filter(({ fields }) => !fields.length || fields.some(isNews));
  if (!entities.length) return <p>Nothing that readers see is changed.</p>;

  function spoken(field: string, entry: string): ReactNode {
    const list = CODE_LISTS[field];
    const plain = (leaf: string): ReactNode =>
      list && /^[a-z]{3}$/.test(leaf) ? <CodeName list={list} code={leaf} /> : leaf;
    const named = (leaf: string): ReactNode =>
      effects.entities.find(({ entityId }) => entityId === leaf)?.label ??
      (/^[hwiaseg]\d+$/.test(leaf) ? <Name id={leaf} /> : plain(leaf));
    const value = JSON.parse(entry) as unknown;
    return typeof value === "boolean" ? (
      value ? (
        "yes"
      ) : (
        "no"
      )
    ) : (
      <Joined by=", " parts={[...new Set(leavesOf(value))].map(named)} />
    );
  }

  function difference({ name, before, after }: (typeof entities)[number]["fields"][number]): ReactNode {
    const [old, now] = [entriesOf(before), entriesOf(after)];
    const [gone, come] = [old.filter((entry) => !now.includes(entry)), now.filter((entry) => !old.includes(entry))];
    return (
      <p key={name} className="muted">
        {inWords(KINDS[name] ?? name)}:{" "}
        <Joined
          parts={[
            ...gone.map((entry) => (
              <>
                without <del>{spoken(name, entry)}</del>
              </>
            )),
            ...come.map((entry) => (
              <>
                now <ins>{spoken(name, entry)}</ins>
              </>
            )),
            !gone.length && !come.length && "in another order",
          ]}
        />
      </p>
    );
  }

  return (
    <ul className="log">
      {entities.map(({ entityId, kind, label, fate, fields }) => (
        <li key={entityId}>
          <strong>{inWords(fate)}:</strong> the {KINDS[kind] ?? kind}{" "}
          <bdi>{isLinked && fate !== "DELETED" ? <Link href={`/${entityId}`}>{label}</Link> : `“${label}”`}</bdi>
          {editions.filter(({ id }) => id === entityId).map((edition) => ` (${editionInWords(edition)})`)}
          {fields.filter(isNews).map(difference)}
        </li>
      ))}
      {effects.moreUpdated > 0 && <li>and {count(effects.moreUpdated, "more update")}</li>}
    </ul>
  );
}
