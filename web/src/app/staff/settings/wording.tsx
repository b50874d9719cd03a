import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { Action } from "../../forms/action";
import { Paragraphs, Text } from "../../forms/fields";
import { Filter } from "../../forms/filters";
import { Form } from "../../forms/form";
import type { TemplateKind, TemplateUpdateInput } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { useSettled } from "../../ui/settled";
import { Paper } from "../../ui/slip";
import { toast } from "../../ui/toasts";

const All = graphql(`query Templates { templates { kind subject body isBuiltIn variables { name example } } }`);
const Try = graphql(`
  query TemplatePreview($input: TemplateUpdateInput!) { templatePreview(input: $input) { subject body slip { ...Printed } errors { ...Refusal } } }
`);
const Save = graphql(`
  mutation TemplateUpdate($input: TemplateUpdateInput!) { templateUpdate(input: $input) { errors { ...Refusal } } }
`);
const Reset = graphql(`
  mutation TemplateReset($input: TemplateResetInput!) { templateReset(input: $input) { errors { ...Refusal } } }
`);

const LABELS: Record<TemplateKind, string> = {
  DUE_SOON: "Notice: due soon",
  OVERDUE: "Notice: overdue",
  LOST: "Notice: counted as lost",
  RENEWED: "Notice: renewed",
  NOT_RENEWED: "Notice: not renewed",
  REMINDER: "Notice: a librarian’s reminder",
  HOLD_READY: "Notice: hold ready",
  HOLD_DELAYED: "Notice: hold no longer ready",
  HOLD_EXPIRED: "Notice: hold expired",
  HOLD_CANCELLED: "Notice: hold cancelled",
  MAIL: "Mail: greeting and signature",
  LOAN_SLIP: "Slip: loan",
  HOLD_SLIP: "Slip: hold shelf",
  TRANSIT_SLIP: "Slip: transit",
  BILL: "Slip: bill",
  RECEIPT: "Slip: receipt",
};

export default function Wording(): ReactNode {
  const templates = useData(All, {}).templates ?? [];
  const asked = useAddress().params.get("kind");
  const template = templates.find(({ kind }) => kind === asked) ?? templates[0];
  if (!template) return null;
  const { kind, subject, body, isBuiltIn, variables } = template;
  const isSlip = LABELS[kind].startsWith("Slip");
  const reset = (
    <Action
      look=""
      run={() => mutate(Reset, { input: { kind } })}
      confirm="Your own wording is lost."
      done="It is reset."
    >
      Use the built-in wording
    </Action>
  );
  const lead = (
    <>
      When notices are sent is set for each category, under <Link href="/staff/rules">Loan rules</Link>.
    </>
  );
  return (
    <Page title="Notices and slips" lead={lead} actions={!isBuiltIn && reset}>
      <div className="toolbar">
        <Filter
          name="kind"
          label="Wording of"
          isPlain
          options={templates.map(({ kind }) => ({ id: kind, label: LABELS[kind] }))}
        />
      </div>
      <Form
        draft={`wording:${kind}`}
        isShared
        label="Save"
        initial={{ subject, body }}
        submit={(values) => mutate(Save, { input: { kind, ...values } })}
        onDone={() => toast("Saved.")}
      >
        {(values) => (
          <div className="columns">
            <div className="stack">
              <Text name="subject" label={isSlip ? "Heading" : "Subject"} required />
              <Paragraphs
                name="body"
                label="Text"
                rows={12}
                hint={isSlip ? "Each line is “Label: text” or plain text. One with no text is left out." : undefined}
                required
              />
            </div>
            <Preview kind={kind} {...values} />
          </div>
        )}
      </Form>
      <Section title="What it can print" note="Choose with {% if … %} … {% else %} … {% endif %}.">
        <Table
          label="Values"
          rows={variables}
          columns={[
            ["Write", ({ name, example }) => <code>{example.startsWith("{%") ? example : `{{ ${name} }}`}</code>],
            ["Example", ({ example }) => (example.startsWith("{%") ? "Repeats for each" : example)],
          ]}
        />
      </Section>
    </Page>
  );
}

function Preview({ kind, subject, body }: TemplateUpdateInput): ReactNode {
  const input = { kind, subject: useSettled(subject), body: useSettled(body) };
  const preview = useAside(Try, { input })?.templatePreview;
  return (
    <section aria-label="Preview" aria-live="polite">
      <p className="kicker">Preview, with made-up values</p>
      {preview?.errors.map(({ message }) => (
        <p key={message} className="problem">
          {message}
        </p>
      ))}
      {preview?.slip && <Paper slip={preview.slip} />}
      {preview?.subject && (
        <div className="slip">
          <p dir="auto">
            <strong>{preview.subject}</strong>
          </p>
          <p dir="auto" className="as-typed">
            {preview.body}
          </p>
        </div>
      )}
    </section>
  );
}
