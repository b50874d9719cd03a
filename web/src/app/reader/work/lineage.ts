// Lays out a work's family: a lane for each text, recording or adaptation, and a mark for each year with an edition.

import type { KinFragment, LineageQuery, RelationKind } from "../../generated/graphql";
import { distinctBy, isPresent, spokenName } from "../../ui/words";

export type Descent = "original" | "translation" | "version" | "adaptation" | "continuation";

export interface Lane {
  work: KinFragment;
  descent: Descent;
  /** Such as `French` or `Film or video`. */
  label: string;
  translators: string[];
  parent?: Lane;
  /** In order. */
  years: number[];
}

const DOWN: Partial<Record<RelationKind, Descent>> = {
  TRANSLATED_AS: "translation",
  ADAPTED_AS: "adaptation",
  SUCCEEDED_BY: "continuation",
};
const UP: Partial<Record<RelationKind, Descent>> = {
  TRANSLATION_OF: "translation",
  ADAPTATION_OF: "adaptation",
  PRECEDED_BY: "continuation",
};

export const isKin = ({ kind, work }: { kind: RelationKind; work?: unknown }): boolean =>
  Boolean(work) && (kind in DOWN || kind in UP);

function laneOf(work: KinFragment, descent: Descent, parent?: Lane): Lane {
  const years = work.instances.nodes.map(({ year }) => year).filter(isPresent);
  const language = work.languages[0]?.label;
  const format = work.instances.nodes[0]?.formats[0]?.label;
  const label = {
    original: language ?? format,
    translation: language,
    version: format,
    adaptation: format,
    continuation: "Continuation",
  }[descent];
  const translators = work.contributions.flatMap(({ agent, roles }) =>
    agent && roles.some(({ code }) => code === "trl") ? spokenName(agent) : [],
  );
  return {
    work,
    descent,
    parent,
    translators,
    label: work.isPart ? ["Volume or part", language].filter(isPresent).join(", ") : (label ?? "Edition"),
    years: [...new Set(years)].sort((a, b) => a - b),
  };
}

/** Each lane comes after its parent. The first has none, unless the catalog lacks the original: then none need have. */
export function lanesOf(work: NonNullable<LineageQuery["work"]>): Lane[] {
  const members = work.hub?.works.nodes.length ? work.hub.works.nodes : [work];
  const original = members.find(({ isTranslation, isPart }) => !isTranslation && !isPart);
  const relations = members.flatMap((member) => member.relations.nodes.map((relation) => ({ ...relation, member })));
  const outside = distinctBy(
    relations.filter((relation) => isKin(relation) && !members.some(({ id }) => id === relation.work?.id)),
    (relation) => relation.work?.id,
  );

  const source = outside.find(({ kind }) => kind in UP);
  const top = source?.work ? laneOf(source.work, "original") : undefined;
  const trunk = original && laneOf(original, (source && UP[source.kind]) ?? "original", top);
  const lanes = [top, trunk].filter(isPresent);
  for (const member of members.filter((member) => member !== original)) {
    const isTranslated =
      member.isTranslation || (!member.isPart && member.languages[0]?.label !== original?.languages[0]?.label);
    lanes.push(laneOf(member, isTranslated ? "translation" : "version", trunk ?? top));
  }
  for (const { kind, work, member } of outside) {
    const descent = DOWN[kind];
    if (work && descent)
      lanes.push(
        laneOf(
          work,
          descent,
          lanes.find((lane) => lane.work.id === member.id),
        ),
      );
  }

  // The latest branch lies nearest to its parent, so that no branch crosses a lane.
  const start = (lane: Lane): number => lane.years[0] ?? 9999;
  const below = (parent?: Lane): Lane[] =>
    lanes
      .filter((lane) => lane.parent === parent)
      .sort((one, other) => (parent ? start(other) - start(one) : start(one) - start(other)))
      .flatMap((lane) => [lane, ...below(lane)]);
  return below();
}

/** Where each year stands from 0 to 1. Long gaps shrink, so that an ancient text leaves room for its modern editions. */
export function timeScale(years: number[]): Map<number, number> {
  const sorted = [...new Set(years)].sort((a, b) => a - b);
  let total = 0;
  const steps = sorted.map((year, at) => (total += Math.min(Math.sqrt(year - (sorted[at - 1] ?? year)), 10)));
  return new Map(sorted.map((year, at) => [year, total ? (steps[at] ?? 0) / total : 0]));
}
