import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { Action } from "../../forms/action";
import type { OwnRegistrationFragment as Registration, RegistrationStatus } from "../../generated/graphql";

graphql(`fragment OwnRegistration on Registration { id name status position attended }`);
const Cancel = graphql(
  `mutation ReaderRegistrationCancel($input: RegistrationCancelInput!) { registrationCancel(input: $input) { errors { ...Refusal } } }`,
);

const STATUSES: Record<RegistrationStatus, [words: string, tone: string]> = {
  CONFIRMED: ["Has a seat", "good"],
  IN_REVIEW: ["A seat is kept until the organizer confirms", "warn"],
  WAITING: ["In line", "warn"],
  DECLINED: ["Declined", ""],
  CANCELLED: ["Cancelled", ""],
};

export function RegistrationStanding({
  registration: { status, position, attended },
}: {
  registration: Registration;
}): ReactNode {
  const [words, tone] = STATUSES[status];
  return (
    <span className={`status ${tone}`}>{position ? `Number ${position} in line` : attended ? "Came" : words}</span>
  );
}

export function CancelRegistration({
  registration: { id, name, status },
  title,
}: {
  registration: Registration;
  title: string;
}): ReactNode {
  return (
    <Action
      run={() => mutate(Cancel, { input: { registrationId: id } })}
      confirm={`${name} gives up the ${status === "WAITING" ? "place in line for" : "seat at"} “${title}”.`}
      done="The registration is cancelled."
    >
      Cancel registration
    </Action>
  );
}
