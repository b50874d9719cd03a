// The forms that staff have designed.

import { type ReactNode, useState } from "react";
import { Link, useParams } from "wouter";

import { mutate, type Payload } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useData } from "../../api/hooks";
import { useRole, useSession } from "../../api/session";
import { Day } from "../../forms/amounts";
import { Checks, Paragraphs, Row, Text } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Select } from "../../forms/menus";
import { Radios } from "../../forms/radios";
import type { BorrowerFragment, ReaderFormQuery } from "../../generated/graphql";
import { addressOf, useAddress } from "../../shell/navigation";
import { Joined } from "../../ui/lists";
import { Outcome } from "../../ui/outcome";
import { Apart, Empty, Page } from "../../ui/page";
import { accountOf, ForWhom, SignedIn, useOwnCard } from "../borrower";

const List = graphql(`
  query ReaderForms($after: String) {
    forms(first: 100, after: $after) { pageInfo { ...More } nodes { id name description isOpen allowsGuests branch { name } } }
  }
`);
const One = graphql(`
  query ReaderForm($id: ID!) { form(id: $id) { id name description isOpen allowsGuests fields { key label help kind isRequired choices } } }
`);
const Send = graphql(`
  mutation ReaderFormAnswer($input: FormAnswerSubmitInput!) { formAnswerSubmit(input: $input) { reference errors { ...Refusal } } }
`);

type Design = NonNullable<ReaderFormQuery["form"]>;

export default function Forms(): ReactNode {
  const { id } = useParams<{ id?: string }>();
  return id ? <FormPage key={id} id={id} /> : <FormList />;
}

function FormList(): ReactNode {
  const forms = useAll(List, {}, (data) => data.forms).filter(({ isOpen }) => isOpen);
  return (
    <Page title="Forms" kicker={<Link href="/services">Services</Link>} width="medium">
      {!forms.length && <Empty>No form is open at present.</Empty>}
      <ul className="work-list roomy">
        {forms.map(({ id, name, description, allowsGuests, branch }) => (
          <li key={id}>
            <div className="work-line">
              <Link href={`/forms/${id}`} className="title">
                <bdi>{name}</bdi>
              </Link>
              {description && <p dir="auto">{description}</p>}
              <p className="muted">
                <Joined parts={[branch?.name, allowsGuests ? "Open to anyone" : "For those who have a card"]} />
              </p>
            </div>
          </li>
        ))}
      </ul>
    </Page>
  );
}

function FormPage({ id }: { id: string }): ReactNode {
  const { form } = useData(One, { id });
  const isSignedIn = Boolean(useSession());
  const kicker = <Link href="/forms">Forms</Link>;
  if (!form?.isOpen)
    return <Page title="This form is closed" kicker={kicker} width="medium" lead="It takes no answers at present." />;
  return (
    <Page
      title={form.name}
      kicker={kicker}
      width="medium"
      lead={form.description && <bdi className="as-typed">{form.description}</bdi>}
    >
      <Apart>
        {form.allowsGuests && !isSignedIn ? (
          <Answering form={form} />
        ) : (
          <SignedIn>
            <AnsweringSignedIn form={form} />
          </SignedIn>
        )}
      </Apart>
    </Page>
  );
}

function AnsweringSignedIn({ form }: { form: Design }): ReactNode {
  return <Answering form={form} card={useOwnCard()} />;
}

/** A key may be any text, and a dot in a field's name would be a step down. */
const nameOf = (key: string): string => `answer:${encodeURIComponent(key).replaceAll(".", "%2E")}`;

type Values = Record<string, string | string[] | null>;

function Answering({ form, card }: { form: Design; card?: BorrowerFragment }): ReactNode {
  const address = useAddress();
  const [isSignedIn, isAtDesk] = [Boolean(useSession()), useRole("CLERK")];
  const [sent, setSent] = useState<{ reference?: string | null; account?: string }>();
  if (sent) {
    return (
      <Outcome says="Your answer has been sent.">
        <p>
          To ask after it, quote <strong>{sent.reference}</strong>.{" "}
          {sent.account && <Link href={sent.account}>See it in my account</Link>}
        </p>
      </Outcome>
    );
  }
  const text = (value?: Values[string]): string | null => (typeof value === "string" && value ? value : null);
  async function send(all: Values): Promise<Payload & { reference?: string | null }> {
    const values = form.fields.flatMap(({ key }) => [all[nameOf(key)] ?? []].flat().map((value) => ({ key, value })));
    const sender = {
      cardNumber: text(all.cardNumber),
      guestName: text(all.guestName),
      guestEmail: text(all.guestEmail),
    };
    const { reference, errors } = await mutate(Send, { input: { formId: form.id, values, ...sender } });
    const beside = (path?: string[] | null): typeof path =>
      path?.[1] === "values" && path[2] ? [nameOf(path[2])] : path;
    return { reference, errors: errors.map((error) => ({ ...error, field: beside(error.field) })) };
  }
  const blank = form.fields.map(({ key, kind }) => [nameOf(key), kind === "CHOICES" ? [] : null] as const);
  const initial = { ...Object.fromEntries(blank), cardNumber: card?.cardNumber ?? null } as Values;
  const isGuest = !card && form.allowsGuests;
  return (
    <Form
      draft={`form:${form.id}`}
      label="Send"
      initial={initial}
      submit={send}
      onDone={({ reference }, { cardNumber }) =>
        setSent({ reference, account: accountOf(card, text(cardNumber), "requests") })
      }
    >
      {!isSignedIn && (
        <p className="muted">
          If you have a card, <Link href={addressOf("/sign-in", { next: address.path })}>sign in</Link> and the reply
          comes to your account.
        </p>
      )}
      {isGuest ? (
        <Row>
          <Text name="guestName" label={isAtDesk ? "Name" : "Your name"} autoComplete="name" required />
          <Text name="guestEmail" label="Email for the reply" type="email" autoComplete="email" />
        </Row>
      ) : (
        <ForWhom card={card} />
      )}
      {form.fields.map((field) => (
        <Question key={field.key} field={field} />
      ))}
    </Form>
  );
}

const MOST_IN_VIEW = 6;
const YES_OR_NO = [
  { id: "true", label: "Yes" },
  { id: "false", label: "No" },
];

function Question({
  field: { key, label, help, kind, isRequired, choices },
}: {
  field: Design["fields"][number];
}): ReactNode {
  const props = { name: nameOf(key), label, hint: help ?? undefined, required: isRequired };
  const options = kind === "YES_NO" ? YES_OR_NO : choices.map((choice) => ({ id: choice, label: choice }));
  switch (kind) {
    case "TEXT":
      return <Text {...props} />;
    case "PARAGRAPH":
      return <Paragraphs {...props} rows={5} />;
    case "NUMBER":
      return (
        <div className="short-field">
          <Text {...props} type="number" step="any" />
        </div>
      );
    case "DATE":
      return (
        <div className="short-field">
          <Day {...props} />
        </div>
      );
    case "EMAIL":
      return <Text {...props} type="email" />;
    case "CHOICES":
      return <Checks {...props} options={options} />;
    case "YES_NO":
    case "CHOICE":
      // A radio button cannot be taken back, so a question that may stay open gets a menu.
      if (isRequired && options.length <= MOST_IN_VIEW) return <Radios {...props} options={options} />;
      return <Select {...props} options={options} blank={isRequired ? undefined : "No answer"} />;
  }
}
