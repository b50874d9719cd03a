// Designing the forms that people fill in.

import type { ReactNode } from "react";
import { Link } from "wouter";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Check, Paragraphs, Repeat, Row, Text } from "../../forms/fields";
import { useField } from "../../forms/form";
import { Manage } from "../../forms/manage";
import { Select } from "../../forms/menus";
import type { FormCreateInput, FormFieldInput, FormFieldKind } from "../../generated/graphql";
import { Page } from "../../ui/page";
import { count, day } from "../../ui/words";
import { Detail, Status } from "../kit/queues";
import { linesOf, orNull } from "../kit/values";

const List = graphql(`
  query KeptForms($after: String) {
    forms(first: 50, after: $after) {
      pageInfo { ...More }
      nodes {
        id name description isOpen allowsGuests createdAt createdBy { name } branch { id name }
        fields { key label help kind isRequired choices } answers(first: 1) { totalCount }
      }
    }
  }
`);
const Create = graphql(`
  mutation DeskFormCreate($input: FormCreateInput!) { formCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskFormUpdate($input: FormUpdateInput!) { formUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskFormDelete($input: FormDeleteInput!) { formDelete(input: $input) { errors { ...Refusal } } }
`);

/** Its choices are lines of one text, and a new one has no key yet. */
type Question = Omit<FormFieldInput, "choices"> & { choices: string };
type Values = Omit<FormCreateInput, "fields"> & { fields: Question[] };

const BLANK: Question = { key: "", label: "", kind: "TEXT", isRequired: false, choices: "" };
const KINDS: Record<FormFieldKind, string> = {
  TEXT: "One line",
  PARAGRAPH: "A paragraph",
  NUMBER: "A number",
  DATE: "A date",
  EMAIL: "An email address",
  YES_NO: "Yes or no",
  CHOICE: "One of some choices",
  CHOICES: "Any of some choices",
};

const hasChoices = ({ kind }: Question): boolean => kind === "CHOICE" || kind === "CHOICES";

function inputOf({ description, fields, ...form }: Values): FormCreateInput {
  const used = new Set(fields.map(({ key }) => key));
  function freshKey(): string {
    let number = 1;
    while (used.has(`q${number}`)) number += 1;
    used.add(`q${number}`);
    return `q${number}`;
  }
  return {
    ...form,
    description: orNull(description),
    fields: fields.map((field) => ({
      ...field,
      key: field.key || freshKey(),
      help: orNull(field.help),
      choices: hasChoices(field) ? linesOf(field.choices) : [],
    })),
  };
}

export default function Forms(): ReactNode {
  const [forms, branches] = [useAll(List, {}, (data) => data.forms), useBranchOptions()];
  return (
    <Page title="Forms" lead="People fill these in from home. What they send waits under Applications.">
      <Manage
        title="The library’s forms"
        noun="form"
        rows={forms}
        nameOf={({ name }) => name}
        columns={[
          [
            "Name",
            ({ id, name, fields, branch, allowsGuests }) => (
              <>
                <Link href={`/forms/${id}`}>
                  <bdi>{name}</bdi>
                </Link>
                <Detail parts={[count(fields.length, "question"), branch?.name, allowsGuests && "no card needed"]} />
              </>
            ),
          ],
          ["Status", ({ isOpen }) => <Status is={isOpen ? ["Open", "good"] : ["Closed"]} />],
          [
            "Made",
            ({ createdAt, createdBy }) => (
              <>
                {day(createdAt)}
                <Detail parts={[createdBy?.name]} />
              </>
            ),
          ],
          [
            "Answers",
            ({ id, answers }) => (
              <Link href={`/staff/applications/answers?form=${id}`}>{count(answers?.totalCount ?? 0, "answer")}</Link>
            ),
          ],
        ]}
        valuesOf={(row): Values => ({
          name: row?.name ?? "",
          description: row?.description,
          branchId: row?.branch?.id,
          isOpen: row?.isOpen ?? true,
          allowsGuests: row?.allowsGuests ?? false,
          fields: row?.fields.map((field) => ({ ...field, choices: field.choices.join("\n") })) ?? [BLANK],
        })}
        create={(values) => mutate(Create, { input: inputOf(values) })}
        update={(formId, values) => mutate(Update, { input: { formId, ...inputOf(values) } })}
        remove={(formId) => mutate(Delete, { input: { formId } })}
        warning="Its answers stay."
      >
        {(row) => (
          <>
            <Row>
              <Text name="name" label="Name" required />
              <Select name="branchId" label="Branch" blank="All branches" options={branches} />
            </Row>
            <Paragraphs name="description" label="What it is for" rows={2} />
            <Row>
              <Check name="isOpen" label="It takes answers" />
              <Check name="allowsGuests" label="People with no card may fill it in" />
            </Row>
            <Repeat
              name="fields"
              label="Questions"
              noun="question"
              blank={BLANK}
              hint={row && "Earlier answers keep the questions as they were asked."}
            >
              {(path) => <QuestionFields path={path} />}
            </Repeat>
          </>
        )}
      </Manage>
    </Page>
  );
}

function QuestionFields({ path }: { path: string }): ReactNode {
  const { value: question, problem } = useField<Question>(path);
  return (
    <div className="stack whole-row">
      <Row>
        <Text name={`${path}.label`} label="Question" required />
        <Select
          name={`${path}.kind`}
          label="The answer is"
          options={Object.entries(KINDS).map(([id, label]) => ({ id, label }))}
        />
      </Row>
      {hasChoices(question) && (
        <Paragraphs name={`${path}.choices`} label="Choices" hint="One on each line." required />
      )}
      <Row>
        <Text name={`${path}.help`} label="A hint beside it" />
        <Check name={`${path}.isRequired`} label="It must be answered" />
      </Row>
      {problem && (
        <p className="problem" role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}
