// Asking for a title that the library lacks. The address may have a `title` to begin with, or the id of a `work`.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Paragraphs, Row, Text } from "../../forms/fields";
import { Form, withoutBlanks } from "../../forms/form";
import { Select } from "../../forms/menus";
import { go, useAddress } from "../../shell/navigation";
import { Apart, Page } from "../../ui/page";
import { useSettled } from "../../ui/settled";
import { toast } from "../../ui/toasts";
import { accountOf, ForWhom, SignedIn, useOwnCard } from "../borrower";
import { StockLine } from "../stock";
import { type Brief, byline, WorkLine } from "../works";

const Wanted = graphql(`query ReaderWantedWork($id: ID!) { work(id: $id) { ...WorkBrief } }`);
const Owned = graphql(`
  query ReaderAlreadyOwned($title: String!) { search(advanced: { title: $title }, first: 3) { nodes { work { ...WorkBrief } availability { ...Stock } } } }
`);
const Create = graphql(
  `mutation ReaderPurchaseRequest($input: PurchaseRequestCreateInput!) { purchaseRequestCreate(input: $input) { errors { ...Refusal } } }`,
);

const SHORTEST_LOOKED_UP = 4;

export default function Suggest(): ReactNode {
  const id = useAddress().params.get("work");
  return (
    <Page
      title="Ask us to buy a title"
      kicker={<Link href="/services">Services</Link>}
      width="medium"
      lead="We tell you what becomes of your request. If we buy it, those who asked get the first holds, in turn."
    >
      <Apart>
        <SignedIn>{id ? <AskingForWork id={id} /> : <Asking />}</SignedIn>
      </Apart>
    </Page>
  );
}

function AskingForWork({ id }: { id: string }): ReactNode {
  return <Asking work={useData(Wanted, { id }).work ?? undefined} />;
}

function Asking({ work }: { work?: Brief }): ReactNode {
  const card = useOwnCard();
  const branches = useBranchOptions();
  const typed = useAddress().params.get("title") ?? "";
  return (
    <Form
      draft={`purchase:${work?.id ?? typed}`}
      label="Ask for it"
      initial={{
        title: work ? "" : typed,
        author: work ? byline(work) : "",
        isbn: "",
        note: "",
        cardNumber: card?.cardNumber,
        pickupBranchId: card?.branch.id ?? branches[0]?.id,
      }}
      submit={(values) => mutate(Create, { input: { ...withoutBlanks(values), targetId: work?.id } })}
      onDone={(_, { cardNumber }) => {
        go(accountOf(card, cardNumber, "requests") ?? "/services");
        toast("Thank you. A librarian will look at your request.");
      }}
    >
      {({ title, isbn }) => (
        <>
          {work ? (
            <WorkLine work={work} />
          ) : (
            <>
              <Text name="title" label="Title" required={!isbn} />
              <AlreadyOwned title={title} />
              <Row>
                <Text name="author" label="Author" />
                <Text name="isbn" label="ISBN" hint="If you know it." />
              </Row>
            </>
          )}
          <Paragraphs name="note" label="Why you would like it" />
          <ForWhom card={card} />
          <Select name="pickupBranchId" label="Collect it at" options={branches} required />
        </>
      )}
    </Form>
  );
}

function AlreadyOwned({ title: typed }: { title: string }): ReactNode {
  const title = useSettled(typed.trim());
  const hits = useAside(Owned, title.length >= SHORTEST_LOOKED_UP ? { title } : undefined)?.search.nodes ?? [];
  const owned = hits.filter(({ availability }) => availability.copies > 0);
  if (!owned.length) return null;
  return (
    <div className="card" role="status">
      <p className="kicker">We may have it already</p>
      {owned.map(({ work, availability }) => (
        <WorkLine key={work.id} work={work}>
          <StockLine stock={availability} />
        </WorkLine>
      ))}
    </div>
  );
}
