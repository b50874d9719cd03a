// What can be booked, and by which rules.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { useBranchOptions } from "../../api/library";
import { Check, Paragraphs, Row, Text, Whole } from "../../forms/fields";
import { BranchFilter } from "../../forms/filters";
import { Manage } from "../../forms/manage";
import { Select } from "../../forms/menus";
import type { KeptResourceFragment, ResourceKind, ResourceUpdateInput } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { lengthInWords } from "../../ui/clock";
import { Apart, Page } from "../../ui/page";
import { count, inWords } from "../../ui/words";
import { only, useReservableRooms, useStaff } from "../kit/menus";
import { Detail } from "../kit/queues";
import { orNull } from "../kit/values";
import { OpeningHours, USUAL_WEEK } from "./branch";

graphql(`
  fragment KeptResource on Resource {
    id name kind description isOffered branch { id name } room { id } librarian { name }
    rules {
      hours { weekday opens closes }
      minMinutes maxMinutes stepMinutes gapMinutes noticeMinutes daysAhead studentDaysAhead needsApproval maxPerPatron protectedMinutes
    }
  }
`);
const List = graphql(`
  query KeptResources($after: String) { resources(withUnoffered: true, first: 100, after: $after) { pageInfo { ...More } nodes { ...KeptResource } } }
`);
const Machines = graphql(`
  query BookableMachines($branchId: ID, $after: String) {
    equipmentList(branchId: $branchId, first: 100, after: $after) { pageInfo { ...More } nodes { id label: name resource { id } } }
  }
`);
const Create = graphql(`
  mutation DeskResourceCreate($input: ResourceCreateInput!) { resourceCreate(input: $input) { errors { ...Refusal } } }
`);
const Update = graphql(`
  mutation DeskResourceUpdate($input: ResourceUpdateInput!) { resourceUpdate(input: $input) { errors { ...Refusal } } }
`);
const Delete = graphql(`
  mutation DeskResourceDelete($input: ResourceDeleteInput!) { resourceDelete(input: $input) { errors { ...Refusal } } }
`);

type Rules = KeptResourceFragment["rules"];

/** The rules stand beside the rest, since a refusal names a rule with no path. */
interface Values extends Rules {
  kind: ResourceKind;
  branchId: string;
  /** The room, the equipment or the member of staff, for each kind and branch apart. */
  chosen: Record<string, string | undefined>;
  name: string;
  description?: string | null;
  isOffered: boolean;
  hasOwnHours: boolean;
}

const USUAL_RULES: Rules = {
  minMinutes: 30,
  maxMinutes: 240,
  stepMinutes: 30,
  gapMinutes: 0,
  noticeMinutes: 0,
  daysAhead: 90,
  needsApproval: false,
  protectedMinutes: 24 * 60,
};
const KINDS = [
  { id: "ROOM", label: "A room" },
  { id: "EQUIPMENT", label: "A piece of equipment" },
  { id: "APPOINTMENT", label: "Time with a member of staff" },
];
const SUBJECTS = { ROOM: "roomId", EQUIPMENT: "equipmentId", APPOINTMENT: "librarianId" };

function split(
  values: Values,
): [terms: Omit<ResourceUpdateInput, "resourceId">, subject: Record<string, string | undefined>] {
  const { kind, branchId, chosen, name, description, isOffered, hasOwnHours, hours, ...rules } = values;
  const terms = { isOffered, description: orNull(description), rules: { ...rules, hours: hasOwnHours ? hours : null } };
  return [kind === "APPOINTMENT" ? { ...terms, name, branchId } : terms, { [SUBJECTS[kind]]: chosen[kind + branchId] }];
}

export default function Resources(): ReactNode {
  const branchId = useAddress().params.get("branch");
  const [all, branches] = [useAll(List, {}, (data) => data.resources), useBranchOptions()];
  return (
    <Page title="Things to book" actions={<BranchFilter />}>
      <Manage
        title="Rooms, equipment and appointments"
        noun="resource"
        rows={all.filter(({ branch }) => !branchId || branch.id === branchId)}
        nameOf={({ name }) => name}
        columns={[
          [
            "Name",
            ({ name, kind, librarian }) => (
              <>
                <bdi>{name}</bdi>
                <Detail parts={[inWords(kind), librarian?.name]} />
              </>
            ),
          ],
          ["Branch", ({ branch }) => branch.name],
          ["Rules", ({ isOffered, rules }) => (isOffered ? <RulesInBrief rules={rules} /> : "Only for events")],
        ]}
        valuesOf={(row): Values => ({
          ...(row?.rules ?? USUAL_RULES),
          hours: row?.rules.hours ?? USUAL_WEEK,
          hasOwnHours: Boolean(row?.rules.hours),
          kind: row?.kind ?? "ROOM",
          branchId: row?.branch.id ?? branchId ?? only(branches),
          chosen: {},
          name: row?.name ?? "",
          description: row?.description,
          isOffered: row?.isOffered ?? true,
        })}
        create={(values) => {
          const [terms, subject] = split(values);
          return mutate(Create, { input: { ...terms, ...subject } });
        }}
        update={(resourceId, values) => mutate(Update, { input: { resourceId, ...split(values)[0] } })}
        remove={(resourceId) => mutate(Delete, { input: { resourceId } })}
        warning="Its coming bookings, and a room’s events, are cancelled. The room or equipment itself stays."
      >
        {(row, values) => (
          <>
            <Row>
              {!row && <Select name="kind" label="What is booked" options={KINDS} />}
              {(!row || row.kind === "APPOINTMENT") && (
                <Select name="branchId" label="Branch" options={branches} required />
              )}
              {!row && values.branchId && (
                <Apart>
                  <SubjectMenu {...values} taken={all.map(({ room }) => room?.id)} />
                </Apart>
              )}
            </Row>
            {values.kind === "APPOINTMENT" && <Text name="name" label="Name" hint="Such as Research help." />}
            <Paragraphs name="description" label="What patrons should know" rows={2} />
            <RuleFields hasOwnHours={values.hasOwnHours} />
          </>
        )}
      </Manage>
    </Page>
  );
}

function RulesInBrief({
  rules: { minMinutes, maxMinutes, daysAhead, needsApproval, hours },
}: {
  rules: Rules;
}): ReactNode {
  return (
    <>
      {lengthInWords(minMinutes)} to {lengthInWords(maxMinutes)}
      <Detail
        parts={[`${count(daysAhead, "day")} ahead`, needsApproval && "needs approval", hours && "its own hours"]}
      />
    </>
  );
}

function SubjectMenu({ kind, branchId, taken }: Values & { taken: (string | undefined)[] }): ReactNode {
  const rooms = useReservableRooms(branchId).filter(({ id }) => !taken.includes(id));
  const machines = useAll(Machines, { branchId }, (data) => data.equipmentList).filter(({ resource }) => !resource);
  const menu = {
    ROOM: { label: "Room", options: rooms, hint: "A reservable room, from Branches." },
    EQUIPMENT: { label: "Equipment", options: machines, hint: "One that is entered under Equipment." },
    APPOINTMENT: { label: "With", options: useStaff() },
  }[kind];
  return <Select name={`chosen.${kind}${branchId}`} {...menu} required />;
}

function RuleFields({ hasOwnHours }: { hasOwnHours: boolean }): ReactNode {
  return (
    <>
      <Row>
        <Check name="isOffered" label="Patrons can book it" hint="Otherwise only events do." />
        <Check name="needsApproval" label="Staff approve each booking" />
      </Row>
      <Row>
        <Whole name="minMinutes" label="Shortest booking" hint="In minutes." min={1} required />
        <Whole name="maxMinutes" label="Longest booking" hint="In minutes." min={1} required />
        <Whole name="stepMinutes" label="A slot starts every" hint="In minutes." min={5} required />
        <Whole name="gapMinutes" label="Gap between two" hint="In minutes." required />
      </Row>
      <Row>
        <Whole name="daysAhead" label="Days ahead" hint="How early it can be booked." required />
        <Whole name="studentDaysAhead" label="Days ahead for students" hint="If that is more." />
        <Whole name="noticeMinutes" label="Notice" hint="Minutes before the start. The desk needs none." required />
      </Row>
      <Row>
        <Whole name="maxPerPatron" label="Bookings on one card" hint="Blank is no limit." min={1} />
        <Whole
          name="protectedMinutes"
          label="Safe from being displaced"
          hint="Minutes before the start. With it blank, no student or event ever displaces a booking."
        />
      </Row>
      <Check name="hasOwnHours" label="It has hours of its own" hint="Otherwise it has its branch’s." />
      {hasOwnHours && <OpeningHours name="hours" label="Hours" />}
    </>
  );
}
