import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranches } from "../../api/library";
import { useRole, useSession } from "../../api/session";
import { Action, Ask } from "../../forms/action";
import { Check, Row, Text } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { named, optionsOf, Select } from "../../forms/menus";
import { Page } from "../../ui/page";
import { inWords } from "../../ui/words";
import { orNull } from "../kit/values";

const Staff = graphql(`
  query Staff($after: String) { staff(first: 100, after: $after) { pageInfo { ...More } nodes { id username name role branchCode isDisabled } } }
`);
const Create = graphql(
  `mutation StaffCreate($input: StaffCreateInput!) { staffCreate(input: $input) { errors { ...Refusal } } }`,
);
const Update = graphql(
  `mutation StaffUpdate($input: StaffUpdateInput!) { staffUpdate(input: $input) { errors { ...Refusal } } }`,
);
const Disable = graphql(
  `mutation StaffDisable($input: StaffDisableInput!) { staffDisable(input: $input) { errors { ...Refusal } } }`,
);
const Enable = graphql(
  `mutation StaffEnable($input: StaffEnableInput!) { staffEnable(input: $input) { errors { ...Refusal } } }`,
);
const Reset = graphql(`
  mutation StaffPasswordReset($input: StaffPasswordResetInput!) { staffPasswordReset(input: $input) { errors { ...Refusal } } }
`);

const Delete = graphql(
  `mutation StaffDelete($input: StaffDeleteInput!) { staffDelete(input: $input) { errors { ...Refusal } } }`,
);

const password = (
  <Text
    name="password"
    label="Password"
    type="password"
    autoComplete="new-password"
    hint="At least 8 characters."
    required
  />
);

export default function Accounts(): ReactNode {
  const accounts = useAll(Staff, {}, (data) => data.staff);
  const branches = useBranches().map(({ code, name }) => ({ id: code, label: name }));
  const own = useSession()?.account.id;
  const roles = optionsOf("CLERK", "CATALOGER", ...(useRole("ADMIN") ? ["LIBRARIAN", "ADMIN"] : []));
  return (
    <Page
      title="Staff"
      lead="A clerk works at the desk, and a cataloger on the catalog. A librarian does both, and keeps the settings."
    >
      <Manage
        title="Accounts"
        noun="account"
        rows={accounts}
        nameOf={({ name }) => name}
        columns={[
          ["Name", ({ name }) => name],
          ["Username", ({ username }) => username],
          ["Role", ({ role, isDisabled }) => `${inWords(role)}${isDisabled ? ", disabled" : ""}`],
          ["Branch", ({ branchCode }) => branches.find(({ id }) => id === branchCode)?.label ?? branchCode ?? "All"],
        ]}
        valuesOf={(row) => ({
          username: row?.username ?? "",
          name: row?.name ?? "",
          role: row?.role ?? "CLERK",
          branchCode: row?.branchCode,
          password: "",
        })}
        create={(values) => mutate(Create, { input: { ...values, name: orNull(values.name) } })}
        update={(accountId, { username, name, role, branchCode }) =>
          mutate(Update, { input: { accountId, username, name, role, branchCode } })
        }
        buttons={({ id: accountId, name, isDisabled }) => (
          <>
            <Ask
              opener="Password"
              title={`A new password for ${name}`}
              label="Set the password"
              initial={{ password: "" }}
              submit={(values) => mutate(Reset, { input: { accountId, ...values } })}
              done="The password is set."
            >
              {password}
            </Ask>
            {isDisabled ? (
              <Action run={() => mutate(Enable, { input: { accountId } })}>Enable</Action>
            ) : (
              <Action
                run={() => mutate(Disable, { input: { accountId } })}
                confirm={`${name} is signed out, and cannot sign in again.`}
              >
                Disable
              </Action>
            )}
            {accountId !== own && (
              <Deletion id={accountId} name={name} others={accounts.filter(({ id }) => id !== accountId)} />
            )}
          </>
        )}
      >
        {(row) => (
          <>
            <Row>
              <Text name="username" label="Username" required />
              <Text name="name" label="Name" />
            </Row>
            <Row>
              <Select name="role" label="Role" options={roles} />
              <Select name="branchCode" label="Branch" blank="All branches" options={branches} />
            </Row>
            {!row && password}
          </>
        )}
      </Manage>
    </Page>
  );
}

function Deletion({
  id,
  name,
  others,
}: {
  id: string;
  name: string;
  others: { id: string; name: string }[];
}): ReactNode {
  return (
    <Ask
      opener="Delete"
      title={`Delete the account of ${name}`}
      label="Delete it for good"
      initial={{ handEventsToId: null as string | null, cancelsEvents: false }}
      submit={({ handEventsToId, cancelsEvents }) =>
        mutate(Delete, {
          input: { accountId: id, cancelsEvents, handEventsToId: cancelsEvents ? null : handEventsToId },
        })
      }
      done="Deleted."
    >
      {({ cancelsEvents }) => (
        <>
          <p>Their appointments are cancelled. What they made or signed stays, without their name.</p>
          {!cancelsEvents && (
            <Select
              name="handEventsToId"
              label="Their coming events go to"
              blank="They have none"
              options={named(others)}
            />
          )}
          <Check name="cancelsEvents" label="Cancel their coming events instead" />
        </>
      )}
    </Ask>
  );
}
