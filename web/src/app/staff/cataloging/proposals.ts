// The proposals of the review queue, and the ways to decide them.

import { graphql } from "../../api/graphql";
import type { ProposalFragment, ProposalKind } from "../../generated/graphql";
import { type Attempt, attempt } from "./changes";

graphql(`
  fragment Proposal on DoubtfulPair {
    proposalId kind reason
    works { ...ComparedWork }
    instances { ...ComparedEdition }
    agents { ...ComparedAgent }
    reference { text citing { id title } }
  }
`);
const Accept = graphql(`
  mutation ProposalsAccept($input: ProposalsAcceptInput!) {
    proposalsAccept(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
const Reject = graphql(`
  mutation ProposalsReject($input: ProposalsRejectInput!) {
    proposalsReject(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);

/** The name of each kind's list, and what accepting one of its proposals does. */
export const KINDS: Record<ProposalKind, { list: string; action: string }> = {
  SAME_WORK: { list: "Works", action: "Merge the works" },
  TRANSLATION: { list: "Translations", action: "Put the works in one family" },
  DUPLICATE_EDITION: { list: "Editions", action: "Merge the editions" },
  SAME_PERSON: { list: "People", action: "Merge the people" },
  SAME_PUBLISHER: { list: "Publishers", action: "Merge the publishers" },
  DOUBTFUL_GROUP: { list: "Doubtful groups", action: "Split off the second" },
  CITATION: { list: "Citations", action: "Link the entry to the work" },
};

export const accept = (ids: string[], as?: ProposalKind): Attempt => attempt(Accept, { ids, as });
export const reject = (ids: string[]): Attempt => attempt(Reject, { ids });

export interface Choice {
  label: string;
  key: string;
  change: Attempt;
}

/** In every kind, S says that the two are the same and D that they differ. */
export function choicesFor({ proposalId, kind }: Pick<ProposalFragment, "proposalId" | "kind">): Choice[] {
  const ids = [proposalId];
  const same = (label: string, change = accept(ids)): Choice => ({ label, key: "s", change });
  const different = (label = "Different", change = reject(ids)): Choice => ({ label, key: "d", change });
  switch (kind) {
    case "SAME_WORK":
    case "TRANSLATION":
      return [
        same("Same work", accept(ids, "SAME_WORK")),
        { label: "Same family", key: "f", change: accept(ids, "TRANSLATION") },
        different(),
      ];
    case "DUPLICATE_EDITION":
      return [same("Same edition"), different()];
    case "SAME_PERSON":
      return [same("Same person"), different()];
    case "SAME_PUBLISHER":
      return [same("Same publisher"), different()];
    case "DOUBTFUL_GROUP":
      return [same("Keep together", reject(ids)), different("Split them", accept(ids))];
    case "CITATION":
      return [same("It cites this work"), different("Not this work")];
  }
}
