import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useData, usePages } from "../../api/hooks";
import { Action, Ask } from "../../forms/action";
import { Paragraphs } from "../../forms/fields";
import { Filter } from "../../forms/filters";
import type { DeskAnswerFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { Joined, More } from "../../ui/lists";
import { Empty } from "../../ui/page";
import { day, dayAndTime } from "../../ui/words";
import { PatronLink, useShown, WithReason } from "../kit/queues";
import { orNull } from "../kit/values";

graphql(`
  fragment DeskAnswer on FormAnswer {
    id status formTitle guestName guestEmail reply createdAt processedAt
    entries { key label kind values } patron { id name } processedBy { name }
  }
`);
const List = graphql(`
  query DeskAnswers($status: FormAnswerStatus, $formId: ID, $after: String) {
    formAnswers(status: $status, formId: $formId, after: $after) { totalCount pageInfo { ...More } nodes { ...DeskAnswer } }
  }
`);
const Forms = graphql(
  `query DeskFormNames($after: String) { forms(first: 100, after: $after) { pageInfo { ...More } nodes { id label: name } } }`,
);
const Process = graphql(`
  mutation DeskFormAnswerProcess($input: FormAnswerProcessInput!) { formAnswerProcess(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskFormAnswerDelete($input: FormAnswerDeleteInput!) { formAnswerDelete(input: $input) { errors { ...Refusal } } }
`);

const One = graphql(`query DeskOneAnswer($id: ID!) { formAnswer(id: $id) { ...DeskAnswer } }`);

export function OneAnswer({ id }: { id: string }): ReactNode {
  const answer = useData(One, { id }).formAnswer;
  return <ul className="papers">{answer && <Answer answer={answer} />}</ul>;
}

export function Answers(): ReactNode {
  const [status, links] = useShown({ PENDING: "Waiting", DONE: "Done", DECLINED: "Declined" });
  const answers = usePages(List, { status, formId: useAddress().params.get("form") }, (data) => data.formAnswers);
  const forms = useAll(Forms, {}, (data) => data.forms);
  return (
    <>
      <div className="list-bar">
        {links}
        <Filter name="form" label="Form" blank="All forms" options={forms} />
      </div>
      {!answers.total && <Empty>There are none.</Empty>}
      <ul className="papers">
        {answers.nodes.map((answer) => (
          <Answer key={answer.id} answer={answer} />
        ))}
      </ul>
      <More pages={answers} />
    </>
  );
}

function spoken({ kind, values }: DeskAnswerFragment["entries"][number]): string {
  const [first] = values;
  if (first === undefined) return "Left blank";
  if (kind === "YES_NO") return first === "true" ? "Yes" : "No";
  return kind === "DATE" ? day(first) : values.join("\n");
}

function Answer({ answer }: { answer: DeskAnswerFragment }): ReactNode {
  const { id: formAnswerId, patron, guestName, guestEmail, processedAt, processedBy } = answer;
  const sender = patron ? <PatronLink patron={patron} /> : `${guestName}, who has no card`;
  const hint = (patron ?? guestEmail) ? "It is sent to them." : "They gave no email address to send it to.";
  return (
    <li className="card">
      <h2 className="title">
        <bdi>{answer.formTitle}</bdi>
      </h2>
      <p className="muted">
        <Joined parts={[sender, guestEmail, dayAndTime(answer.createdAt), formAnswerId]} />
      </p>
      <dl className="answers">
        {answer.entries.map((entry) => (
          <div key={entry.key}>
            <dt dir="auto">{entry.label}</dt>
            <dd dir="auto" className={entry.values.length ? "as-typed" : "muted"}>
              {spoken(entry)}
            </dd>
          </div>
        ))}
      </dl>
      {processedAt && (
        <p className="muted as-typed">
          <Joined parts={[`Processed on ${day(processedAt)}`, processedBy?.name, answer.reply]} />
        </p>
      )}
      <div className="actions">
        {answer.status === "PENDING" && (
          <>
            <Ask
              opener="Reply and close"
              look="small primary"
              label="Close the answer"
              draft={`reply:${formAnswerId}`}
              initial={{ reply: "" }}
              submit={({ reply }) => mutate(Process, { input: { formAnswerId, reply: orNull(reply) } })}
              done="The answer is dealt with."
            >
              <Paragraphs name="reply" label="Reply" hint={hint} />
            </Ask>
            <WithReason
              opener="Decline"
              title="Decline what it asks for"
              label="Decline it"
              hint={hint}
              run={(reply) => mutate(Process, { input: { formAnswerId, reply, isDeclined: true } })}
              done="It is declined."
            />
          </>
        )}
        <Action run={() => mutate(Delete, { input: { formAnswerId } })} confirm="The answer is erased for good.">
          Delete
        </Action>
      </div>
    </li>
  );
}
