// What a reader can do about a work: the one button, and the dialogs for a loan and for a hold.

import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { mutate, type Payload, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { useRole, useSession } from "../../api/session";
import { Action } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Folded, Text } from "../../forms/fields";
import { Form, refused } from "../../forms/form";
import { named, Select } from "../../forms/menus";
import type { HoldPlaceInput, PrintedFragment } from "../../generated/graphql";
import { addressOf, closeTo, useAddress } from "../../shell/navigation";

import { Dialog } from "../../ui/dialog";
import { Slip } from "../../ui/slip";
import { toast } from "../../ui/toasts";
import { holdInWords } from "../account/holds";
import { ForWhom, OwnCard, SignedIn, useOwnCard } from "../borrower";
import { CopyPlace, isLinked, StockLine } from "../stock";
import { useVariant } from "./editions";
import { type Target, wishFor } from "./wish";
import type { Work } from "./work-page";

graphql(`fragment Standing on Availability { ...Stock nextStep { action hold { ...Held } } }`);
export const Offer = graphql(`
  query Offer($id: ID!, $languages: [String!], $formats: [String!]) {
    work(id: $id) {
      availability { copies online } instances(first: 20) { ...Linked }
      chosen: availability(languages: $languages, formats: $formats) { ...Standing }
      hub { chosen: availability(languages: $languages, formats: $formats) { ...Standing } }
    }
  }
`);
const Home = graphql(`query HomeBranch($card: String!) { patron(cardNumber: $card) { branch { id } } }`);
const Wanted = graphql(`query WantedCopy($id: ID!) { item(id: $id) { ...Copy } }`);
const Borrow = graphql(`
  mutation Borrow($input: LoanCheckOutInput!) { loanCheckOut(input: $input) { loan { slip { ...Printed } } errors { ...Refusal } } }
`);
const Hold = graphql(
  `mutation PlaceHold($input: HoldPlaceInput!) { holdPlace(input: $input) { errors { ...Refusal } } }`,
);

const PLACED = "The hold is placed. A notice comes when it is ready.";

export function WorkOffer({ work, children }: { work: Work; children: ReactNode }): ReactNode {
  const address = useAddress();
  const variant = useVariant();
  const isSignedIn = Boolean(useSession());
  // The desk is asked whose hold it is.
  const isClerk = useRole("CLERK");
  const card = useAside(OwnCard, isSignedIn && !isClerk ? {} : undefined)?.patron;
  const found = useData(Offer, { id: work.id, ...variant.filter }).work;
  // Whoever opens one volume means that volume, and not the others in its family.
  const stock = (work.isPart ? found : (found?.hub ?? found))?.chosen;
  if (!found || !stock) return null;

  const { target, wish } = wishFor(work, variant, found.availability.copies > found.availability.online);

  const { hold, action } = stock.nextStep ?? {};
  const mayHold = stock.copies > stock.online && (isClerk || !hold);
  const [held, borrowed] = [address.params.get("hold"), address.params.get("borrow")];
  const close = (): void => closeTo(address.with({ hold: null, borrow: null }));
  return (
    <div className="offer">
      <div role="status">
        <StockLine stock={stock} editions={found.instances} />
        {(hold ?? action === "ALREADY_ON_LOAN") && (
          <p className="notice good">
            <span>{hold ? `Your hold: ${holdInWords(hold)}.` : "You have it on loan."}</span>
            <Link href={hold ? "/account/holds" : "/account"}>My account</Link>
          </p>
        )}
      </div>
      <div className="actions">
        {mayHold &&
          (card ? (
            <Action
              look="primary"
              run={() => mutate(Hold, { input: { ...target, pickupBranchId: card.branch.id } })}
              done={PLACED}
            >
              Hold any edition
            </Action>
          ) : (
            <Link className="button primary" href={address.with({ hold: "any" })}>
              Hold any edition
            </Link>
          ))}
        {hold && Boolean(card?.children.length) && (
          <Link className="button" href={address.with({ hold: "any" })}>
            Hold it for a child
          </Link>
        )}
        {!found.availability.copies && !isLinked(found.instances) && (
          <Link className="button" href={addressOf("/suggest", { work: work.id })}>
            Ask us to buy it
          </Link>
        )}
        {children}
      </div>
      {mayHold && card && (
        <p className="muted">
          {wish}, to collect at {card.branch.name}. <Link href={address.with({ hold: "any" })}>Other choices</Link>
        </p>
      )}
      {(held ?? borrowed) && (
        <Dialog title={borrowed ? "Borrow this copy" : "Place a hold"} onClose={close}>
          <SignedIn>
            {borrowed && <Borrowing id={borrowed} />}
            {held && !borrowed && (
              <Holding
                {...(held === "any"
                  ? { target, wish }
                  : { target: { targetId: held }, wish: "The first free copy of this edition" })}
                close={close}
              />
            )}
          </SignedIn>
        </Dialog>
      )}
    </div>
  );
}

function Borrowing({ id }: { id: string }): ReactNode {
  const card = useOwnCard();
  const { item } = useData(Wanted, { id });
  const [slip, setSlip] = useState<PrintedFragment>();
  if (!item) return <p>This copy is no longer in the catalog.</p>;
  if (slip) {
    return (
      <>
        <p role="status" tabIndex={-1} ref={(element) => element?.focus()}>
          It is yours. Take this slip with you to the shelf.
        </p>
        <Slip slips={[slip]} />
      </>
    );
  }
  return (
    <Form
      label="Borrow it"
      initial={{ cardNumber: card?.cardNumber }}
      submit={(values) => mutate(Borrow, { input: { ...values, barcode: item.barcode ?? "" } })}
      onDone={({ loan }) => setSlip(loan?.slip)}
    >
      <div>
        <p className="title" dir="auto">
          {item.title}
        </p>
        <CopyPlace copy={item} />
      </div>
      <ForWhom card={card} isEnough />
    </Form>
  );
}

function Holding({ target, wish, close }: { target: Target; wish: string; close: () => void }): ReactNode {
  const card = useOwnCard();
  const branches = useBranches();
  const isClerk = useRole("CLERK");
  const own = isClerk ? undefined : card;

  async function place(input: Omit<HoldPlaceInput, "pickupBranchId">, chosen: string | null): Promise<Payload> {
    const pickupBranchId = chosen ?? (await request(Home, { card: input.cardNumber ?? "" })).patron?.branch.id;
    if (!pickupBranchId) return refused("cardNumber", "No card has this number.");
    return mutate(Hold, { input: { ...input, pickupBranchId } });
  }

  return (
    <Form
      label="Place the hold"
      initial={{
        cardNumber: own?.cardNumber,
        pickupBranchId: isClerk ? null : (own?.branch.id ?? branches[0]?.id ?? null),
        volume: "",
        wantedFrom: null,
        wantedUntil: null,
      }}
      submit={({ pickupBranchId, ...values }) =>
        place({ ...target, ...values, volume: values.volume || null }, pickupBranchId)
      }
      onDone={() => {
        close();
        toast(PLACED);
      }}
    >
      <p>{wish} is set aside, from any branch.</p>
      <ForWhom card={card} isEnough />
      <Select
        name="pickupBranchId"
        label="Collect it at"
        options={named(branches)}
        blank={isClerk ? "The card’s home branch" : undefined}
        required={!isClerk}
      />
      <Folded label="Volume and dates">
        <Text name="volume" label="Volume" hint="Only if it comes in several." />
        <Day name="wantedFrom" label="Not before" />
        <Day name="wantedUntil" label="No use after" />
      </Folded>
    </Form>
  );
}
