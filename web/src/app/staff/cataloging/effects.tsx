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
import { FORMATS } from "../kit/codes";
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

/** Keys whose values serve only the catalog itself, such as why editions belong together. */
const UNSAID = new Set(["evidence", "signatures", "non_filing", "possible_years"]);

interface Leaf {
  /** The nearest key that says what the text is. */
  key: string;
  text: string;
}

function leavesOf(value: unknown, key: string): Leaf[] {
  if (UNSAID.has(key)) return [];
  if (Array.isArray(value)) return value.flatMap((entry) => leavesOf(entry, key));
  // A term is a code or a label, under a key of one letter.
  if (typeof value === "object" && value)
    return Object.entries(value).flatMap(([name, part]) => leavesOf(part, name.length > 1 ? name : key));
  return typeof value === "string" || typeof value === "number" ? [{ key, text: String(value) }] : [];
}

/** A value that is not an id, with any code in words. */
function plain({ key, text }: Leaf, field: string): ReactNode {
  const list = CODE_LISTS[key] ?? CODE_LISTS[field];
  if (list && /^[a-z]{3}$/.test(text)) return <CodeName list={list} code={text} />;
  if (key === "formats") return FORMATS.find(({ id }) => id === text)?.label ?? text;
  return key === "scheme" ? text.toUpperCase() : text;
}

interface EffectListProps {
  effects: EffectsFragment;
  editions?: Affected;
  isLinked?: boolean;
}

export function EffectList({ effects, editions = [], isLinked }: EffectListProps): ReactNode {
  const isNews = ({ name }: { name: string }): boolean => !UNSAID.has(name);
  const entities = effects.entities.filter(({ fields }) => !fields.length || fields.some(isNews));
  if (!entities.length) return <p>Nothing that readers see is changed.</p>;

  function spoken(field: string, entry: string): ReactNode {
    const value = JSON.parse(entry) as unknown;
    if (typeof value === "boolean") return value ? "yes" : "no";
    const named = (leaf: Leaf): ReactNode =>
      effects.entities.find(({ entityId }) => entityId === leaf.text)?.label ??
      (/^[hwiaseg]\d+$/.test(leaf.text) ? <Name id={leaf.text} /> : plain(leaf, field));
    const leaves = new Map(leavesOf(value, field).map((leaf) => [leaf.text, leaf]));
    return <Joined by=", " parts={[...leaves.values()].map(named)} />;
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
