import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Action } from "../../forms/action";
import { BranchFilter } from "../../forms/filters";
import type { ClaimOutcome } from "../../generated/graphql";
import { LentTitle } from "../../reader/account/loans";
import { CopyPlace } from "../../reader/stock";
import { useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Page } from "../../ui/page";
import { day } from "../../ui/words";

const Claimed = graphql(`
  query ClaimedLoans($branchId: ID, $after: String) {
    claimedLoans(branchId: $branchId, first: 100, after: $after) {
      totalCount pageInfo { ...More } nodes { id claimedReturnedAt item { ...Copy } patron { id name } }
    }
  }
`);
const Resolve = graphql(`
  mutation LoanClaimResolve($input: LoanClaimResolveInput!) { loanClaimResolve(input: $input) { errors { ...Refusal } } }
`);

const resolve = (loanId: string, outcome: ClaimOutcome): Promise<Payload> =>
  mutate(Resolve, { input: { loanId, outcome } });

export default function Claims(): ReactNode {
  const loans = usePages(Claimed, { branchId: useAddress().params.get("branch") }, (data) => data.claimedLoans);
  const isLibrarian = useRole("LIBRARIAN");
  const buttons = ({ id }: { id: string }): ReactNode => (
    <>
      <Action
        run={() => resolve(id, "STILL_WITH_PATRON")}
        confirm="The fine and the notices go on as if there had been no claim."
        done="The claim is withdrawn."
      >
        The patron has it
      </Action>
      {isLibrarian && (
        <Action
          run={() => resolve(id, "LOST_BY_LIBRARY")}
          confirm="The loan ends, and the copy is marked as lost. The patron is not charged for it."
          done="The copy is marked as lost."
        >
          Write it off
        </Action>
      )}
    </>
  );
  return (
    <Page
      title="Claims returned"
      lead="Search for these copies, and check in those that you find."
      actions={<button onClick={() => print()}>Print</button>}
    >
      <div className="toolbar">
        <BranchFilter />
      </div>
      <Table
        label="Claims"
        rows={loans}
        empty="No copy is claimed as returned."
        columns={[
          ["Title", ({ item }) => <LentTitle item={item} />],
          ["Where it stands", ({ item }) => item && <CopyPlace copy={item} />],
          ["Barcode", ({ item }) => item?.barcode],
          ["Patron", ({ patron }) => patron && <Link href={`/staff/patrons/${patron.id}`}>{patron.name}</Link>],
          ["Claimed", ({ claimedReturnedAt }) => day(claimedReturnedAt)],
          ["Actions", buttons, "buttons"],
        ]}
      />
    </Page>
  );
}
