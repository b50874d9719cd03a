// What the entry form asks only of an article or a thesis.

import type { ReactNode } from "react";

import { messageOf, mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { type Option, Row, Text } from "../../forms/fields";
import { useField } from "../../forms/form";
import { LookUp } from "../../forms/menus";
import type { ThesisInput } from "../../generated/graphql";
import { works } from "../kit/finders";
import { orNull } from "../kit/values";

const Link = graphql(
  `mutation LinkToJournal($input: RelationAddInput!) { relationAdd(input: $input) { errors { ...Refusal } } }`,
);

export const NO_SOURCE = { journal: null as Option | null, enumeration: "", degree: "", institution: "" };

type Values = typeof NO_SOURCE & { formats: string };

export function SourceFields(): ReactNode {
  const format = useField<string>("formats").value;
  if (format === "article") {
    return (
      <Row>
        <LookUp name="journal" label="Journal" finder={works} hint="Add the journal first, if the catalog lacks it." />
        <Text name="enumeration" label="Volume, issue and pages" hint="Such as Vol. 12, no. 3, p. 45-67." />
      </Row>
    );
  }
  return (
    format === "thesis" && (
      <Row>
        <Text name="degree" label="Degree" hint="Such as Ph. D." />
        <Text name="institution" label="Institution" />
      </Row>
    )
  );
}

export function thesisOf({ formats, ...values }: Values): ThesisInput | undefined {
  const [degree, institution] = [orNull(values.degree), orNull(values.institution)];
  return formats === "thesis" && (degree ?? institution) ? { degree, institution } : undefined;
}

/** The article is stored by now, so a failure does not send the form back. Gives the words that tell of it. */
export async function linkToJournal(
  workId: string,
  { formats, journal, enumeration }: Values,
): Promise<string | undefined> {
  if (formats !== "article" || !journal) return undefined;
  const problem = await mutate(Link, {
    input: { fromId: workId, kind: "PART_OF", toId: journal.id, enumeration: orNull(enumeration) },
  }).then(({ errors }) => errors[0]?.message, messageOf);
  return problem && `The article is not linked to its journal. Add that under the work’s relations. ${problem}`;
}
