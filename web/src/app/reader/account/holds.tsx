import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { Action, Ask } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { named, Select } from "../../forms/menus";
import type { HeldFragment } from "../../generated/graphql";
import { FORMATS } from "../../staff/kit/codes";
import { CodeName } from "../../ui/code-name";
import { Joined, Table } from "../../ui/lists";
import { day, inWords } from "../../ui/words";
import { Title } from "../works";

graphql(`
  fragment Held on Hold {
    id title status position isPaused pausedUntil expiresAt placedAt wantedFrom wantedUntil languages formats volume
    target { id } pickupBranch { id name timeZone }
  }
`);
const Open = graphql(`
  query Holds($id: ID!, $after: String) { patron(id: $id) { holds(after: $after) { totalCount pageInfo { ...More } nodes { ...Held } } } }
`);
const Update = graphql(
  `mutation HoldUpdate($input: HoldUpdateInput!) { holdUpdate(input: $input) { errors { ...Refusal } } }`,
);
const Pause = graphql(
  `mutation HoldPause($input: HoldPauseInput!) { holdPause(input: $input) { errors { ...Refusal } } }`,
);
const Resume = graphql(
  `mutation HoldResume($input: HoldResumeInput!) { holdResume(input: $input) { errors { ...Refusal } } }`,
);
const Cancel = graphql(
  `mutation HoldCancel($input: HoldCancelInput!) { holdCancel(input: $input) { errors { ...Refusal } } }`,
);

export function holdInWords({
  status,
  position,
  isPaused,
  pausedUntil,
  expiresAt,
  pickupBranch,
}: HeldFragment): string {
  if (status === "READY")
    return `Ready at ${pickupBranch.name}${expiresAt ? ` until ${day(expiresAt, pickupBranch.timeZone)}` : ""}`;
  if (status === "IN_TRANSIT") return `On its way to ${pickupBranch.name}`;
  if (status !== "WAITING") return inWords(status);
  if (isPaused) return pausedUntil ? `Paused until ${day(pausedUntil)}` : "Paused";
  return `${position ? `Number ${position} in the queue` : "Waiting"}, for ${pickupBranch.name}`;
}

export function HeldTitle({ hold }: { hold: HeldFragment }): ReactNode {
  const { target, title, wantedFrom, wantedUntil } = hold;
  const terms = [
    ...hold.languages.map((code) => <CodeName key={code} list="languages" code={code} />),
    ...hold.formats.map((code) => FORMATS.find(({ id }) => id === code)?.label ?? code),
    hold.volume,
    `placed on ${day(hold.placedAt, hold.pickupBranch.timeZone)}`,
    wantedFrom && `not before ${day(wantedFrom)}`,
    wantedUntil && `no use after ${day(wantedUntil)}`,
  ];
  return (
    <>
      {target ? <Title of={{ id: target.id, title }} /> : title}
      <p className="muted">
        <Joined parts={terms} />
      </p>
    </>
  );
}

export function HoldButtons({ hold }: { hold: HeldFragment }): ReactNode {
  const { id: holdId, wantedFrom, wantedUntil } = hold;
  const branches = useBranches();
  return (
    <>
      <Ask
        opener="Change"
        title="Change the hold"
        label="Save"
        initial={{ pickupBranchId: hold.pickupBranch.id, wantedFrom, wantedUntil }}
        submit={(_, edits) => mutate(Update, { input: { holdId, ...edits } })}
        done="Saved. It keeps its place in the queue."
      >
        {({ pickupBranchId }) => (
          <>
            <Select name="pickupBranchId" label="Collect it at" options={named(branches)} required />
            {hold.status === "READY" && pickupBranchId !== hold.pickupBranch.id && (
              <p className="notice warn" role="status">
                The copy that is ready at {hold.pickupBranch.name} is given up. The hold waits again, and a new notice
                comes when a copy has reached the other branch.
              </p>
            )}
            <Day name="wantedFrom" label="Not before" />
            <Day name="wantedUntil" label="No use after" />
          </>
        )}
      </Ask>
      {hold.isPaused && <Action run={() => mutate(Resume, { input: { holdId } })}>Resume</Action>}
      {!hold.isPaused && hold.status === "WAITING" && (
        <Ask
          opener="Pause"
          label="Pause the hold"
          initial={{ until: null }}
          submit={(values) => mutate(Pause, { input: { holdId, ...values } })}
        >
          <Day
            name="until"
            label="Until"
            hint="It keeps its place in the queue. With no day, it waits until it is resumed."
          />
        </Ask>
      )}
      <Action
        run={() => mutate(Cancel, { input: { holdId } })}
        confirm={`The place in the queue for “${hold.title}” is given up.`}
        done="The hold is cancelled."
      >
        Cancel hold
      </Action>
    </>
  );
}

export function Holds({ id }: { id: string }): ReactNode {
  const holds = usePages(Open, { id }, (data) => data.patron?.holds);
  return (
    <Table
      label="Holds"
      rows={holds}
      empty="There are no holds."
      columns={[
        ["Title", (hold) => <HeldTitle hold={hold} />],
        [
          "Status",
          (hold) => <span className={`status ${hold.status === "READY" ? "good" : ""}`}>{holdInWords(hold)}</span>,
        ],
        ["Actions", (hold) => <HoldButtons hold={hold} />, "buttons"],
      ]}
    />
  );
}
