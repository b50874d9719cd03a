import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Action } from "../../forms/action";
import { Text } from "../../forms/fields";
import { Manage } from "../../forms/manage";
import { named, Select } from "../../forms/menus";

const Schools = graphql(
  `query SchoolNames($after: String) { schools(first: 100, after: $after) { pageInfo { ...More } nodes { id name } } }`,
);
const List = graphql(`
  query Enrollments($id: ID!, $after: String) {
    patron(id: $id) { enrollments(after: $after) { pageInfo { ...More } nodes { id studentNumber isConfirmed school { id name } } } }
  }
`);
const Create = graphql(
  `mutation EnrollmentCreate($input: EnrollmentCreateInput!) { enrollmentCreate(input: $input) { errors { ...Refusal } } }`,
);
const Update = graphql(
  `mutation EnrollmentUpdate($input: EnrollmentUpdateInput!) { enrollmentUpdate(input: $input) { errors { ...Refusal } } }`,
);
const Delete = graphql(
  `mutation EnrollmentDelete($input: EnrollmentDeleteInput!) { enrollmentDelete(input: $input) { errors { ...Refusal } } }`,
);

export function ConfirmEnrollment({ id }: { id: string }): ReactNode {
  return (
    <Action run={() => mutate(Update, { input: { enrollmentId: id, isConfirmed: true } })} done="Confirmed.">
      Confirm
    </Action>
  );
}

export function Enrollments({ id }: { id: string }): ReactNode {
  const schools = useAll(Schools, {}, (data) => data.schools);
  const enrollments = useAll(List, { id }, (data) => data.patron?.enrollments);
  const isLibrarian = useRole("LIBRARIAN");
  if (!schools.length) return null;
  return (
    <Manage
      title="Schools"
      noun="school"
      rows={enrollments}
      nameOf={({ school }) => school.name}
      columns={[
        ["School", ({ school }) => school.name],
        ["Student number", ({ studentNumber }) => studentNumber],
        ["Confirmed", ({ isConfirmed }) => (isConfirmed ? "Yes" : "Not yet")],
      ]}
      valuesOf={(row) => ({ schoolId: row?.school.id ?? "", studentNumber: row?.studentNumber ?? "" })}
      create={(values) => mutate(Create, { input: { patronId: id, ...values } })}
      update={(enrollmentId, { studentNumber }) => mutate(Update, { input: { enrollmentId, studentNumber } })}
      remove={(enrollmentId) => mutate(Delete, { input: { enrollmentId } })}
      buttons={({ id, isConfirmed }) => isLibrarian && !isConfirmed && <ConfirmEnrollment id={id} />}
    >
      {(row) => (
        <>
          {!row && <Select name="schoolId" label="School" options={named(schools)} required />}
          <Text name="studentNumber" label="Student number" required />
        </>
      )}
    </Manage>
  );
}
