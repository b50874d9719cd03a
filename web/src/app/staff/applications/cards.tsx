// Applications for a card, and the letter that a new card is mailed with.

import { type ReactNode, useState } from "react";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData, usePages } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Action, Ask } from "../../forms/action";
import { type Option, Repeat, Row, Text } from "../../forms/fields";
import { BranchFilter } from "../../forms/filters";
import { LastDay } from "../../forms/last-day";
import { LookUp, Select } from "../../forms/menus";
import type { DeskApplicationFragment, PrintedFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { root } from "../../site";
import { Dialog } from "../../ui/dialog";
import { Facts, More } from "../../ui/lists";
import { Empty } from "../../ui/page";
import { Slip } from "../../ui/slip";
import { day } from "../../ui/words";
import { patrons } from "../kit/finders";
import { only, useCategories } from "../kit/menus";
import { PatronLink, useShown, WithReason } from "../kit/queues";
import { orNull, startingAs } from "../kit/values";

graphql(`
  fragment DeskApplication on CardApplication {
    id status givenName familyName address email phone birthDate guardian reason createdAt decidedAt
    region { name } branch { id name } patron { id name } decidedBy { name }
    likelyDuplicates(first: 5) { nodes { id name } }
  }
`);
const List = graphql(`
  query DeskApplications($status: CardApplicationStatus, $branchId: ID, $after: String) {
    cardApplications(status: $status, branchId: $branchId, after: $after) { totalCount pageInfo { ...More } nodes { ...DeskApplication } }
  }
`);
const Approve = graphql(`
  mutation DeskApplicationApprove($input: CardApplicationApproveInput!) { cardApplicationApprove(input: $input) { letter { ...Printed } errors { ...Refusal } } }
`);
const Decline = graphql(`
  mutation DeskApplicationDecline($input: CardApplicationDeclineInput!) { cardApplicationDecline(input: $input) { errors { ...Refusal } } }
`);
const Reissue = graphql(`
  mutation DeskLetterReissue($input: CardLetterReissueInput!) { cardLetterReissue(input: $input) { letter { ...Printed } errors { ...Refusal } } }
`);

interface Props {
  application: DeskApplicationFragment;
  onLetter: (payload: Payload & { letter?: PrintedFragment | null }) => void;
}

const nameOf = ({ givenName, familyName }: DeskApplicationFragment): string =>
  [givenName, familyName].filter(Boolean).join(" ");

const One = graphql(`query DeskOneApplication($id: ID!) { cardApplication(id: $id) { ...DeskApplication } }`);

/** A server that has not been told its address leaves it out of the letter. */
const withWebsite = (letter: PrintedFragment): PrintedFragment =>
  letter.lines.some(({ text }) => text.includes("join/password"))
    ? letter
    : { ...letter, lines: [...letter.lines, { label: "Website", text: `${root.href}join/password` }] };

function Letter({ letter, onClose }: { letter: PrintedFragment; onClose: () => void }): ReactNode {
  return (
    <Dialog title="The letter to mail the card with" isWide isFirm onClose={onClose}>
      <p className="letter-note">Print it now. Its code is shown only once.</p>
      <Slip slips={[withWebsite(letter)]} />
    </Dialog>
  );
}

export function OneApplication({ id }: { id: string }): ReactNode {
  const application = useData(One, { id }).cardApplication;
  const [letter, setLetter] = useState<PrintedFragment | null>();
  return (
    <>
      <ul className="papers">
        {application && <Application application={application} onLetter={({ letter }) => setLetter(letter)} />}
      </ul>
      {letter && <Letter letter={letter} onClose={() => setLetter(null)} />}
    </>
  );
}

export function CardApplications(): ReactNode {
  const [status, links] = useShown({ PENDING: "Waiting", APPROVED: "Approved", DECLINED: "Declined" });
  const branchId = useAddress().params.get("branch");
  const applications = usePages(List, { status, branchId }, (data) => data.cardApplications);
  // An approved application leaves the list, so its letter is kept here.
  const [letter, setLetter] = useState<PrintedFragment | null>();
  return (
    <>
      <div className="list-bar">
        {links}
        <BranchFilter />
      </div>
      {!applications.total && <Empty>There are none.</Empty>}
      <ul className="papers">
        {applications.nodes.map((application) => (
          <Application key={application.id} application={application} onLetter={({ letter }) => setLetter(letter)} />
        ))}
      </ul>
      <More pages={applications} />
      {letter && <Letter letter={letter} onClose={() => setLetter(null)} />}
    </>
  );
}

function Application({ application, onLetter }: Props): ReactNode {
  const { id: cardApplicationId, status, patron, decidedAt, decidedBy } = application;
  const alike = status === "PENDING" ? application.likelyDuplicates.nodes : [];
  return (
    <li className="card">
      <h2 className="title">
        <bdi>{nameOf(application)}</bdi>
      </h2>
      <Facts
        facts={[
          ["Reference", cardApplicationId],
          ["Address", <span className="as-typed">{application.address}</span>],
          [
            "Region",
            application.region?.name ?? (status === "PENDING" && "Not known. Check that the address is served."),
          ],
          ["Email", application.email],
          ["Telephone", application.phone],
          ["Born", day(application.birthDate)],
          ["Guardian", application.guardian],
          ["Branch", application.branch?.name],
          ["Applied", day(application.createdAt)],
          [
            status === "DECLINED" ? "Declined" : "Approved",
            decidedAt && `${day(decidedAt)}${decidedBy ? `, by ${decidedBy.name}` : ""}`,
          ],
          ["Reason", application.reason],
          ["Patron", patron && <PatronLink patron={patron} />],
        ]}
      />
      {alike.length > 0 && (
        <div className="notice warn">
          <p>They may have a card already:</p>
          {alike.map((patron) => (
            <PatronLink key={patron.id} patron={patron} />
          ))}
        </div>
      )}
      <div className="actions">
        {status === "PENDING" && (
          <>
            <Approval application={application} onLetter={onLetter} />
            <WithReason
              opener="Decline"
              title={`No card for ${nameOf(application)}`}
              label="Decline the application"
              hint={
                application.email ? "It is mailed to the applicant." : "They gave no email address to tell them at."
              }
              run={(reason) => mutate(Decline, { input: { cardApplicationId, reason } })}
              done="The application is declined."
            />
          </>
        )}
        {patron && (
          <Action
            run={() => mutate(Reissue, { input: { cardApplicationId } })}
            confirm="The code in the earlier letter stops working."
            done={onLetter}
          >
            Write the letter again
          </Action>
        )}
      </div>
    </li>
  );
}

function Approval({ application, onLetter }: Props): ReactNode {
  const [categories, branches] = [useCategories(), useBranchOptions()];
  return (
    <Ask
      opener="Approve"
      look="small primary"
      title={`A card for ${nameOf(application)}`}
      label="Make the card"
      isWide
      initial={{
        categoryId: only(categories),
        branchId: application.branch?.id,
        cardNumber: "",
        expiryDate: null,
        guardianIds: startingAs<(Option | null)[]>(application.guardian ? [null] : []),
      }}
      submit={({ cardNumber, guardianIds, ...values }) =>
        mutate(Approve, {
          input: {
            ...values,
            cardApplicationId: application.id,
            cardNumber: orNull(cardNumber),
            guardianIds: guardianIds.flatMap((guardian) => guardian?.id ?? []),
          },
        })
      }
      done={onLetter}
    >
      <Row>
        <Select name="categoryId" label="Category" options={categories} required />
        <Select name="branchId" label="Home branch" options={branches} required />
      </Row>
      <Row>
        <Text name="cardNumber" label="Card number" hint="Leave it blank to have one assigned." />
        <LastDay name="expiryDate" label="Valid until" ifPast="The card is expired, and cannot borrow." />
      </Row>
      <Repeat
        name="guardianIds"
        label="Guardians"
        noun="guardian"
        blank={null}
        hint={application.guardian ? `The application names ${application.guardian}.` : "A child needs at least one."}
      >
        {(path) => <LookUp name={path} label="Guardian" finder={patrons} />}
      </Repeat>
    </Ask>
  );
}
