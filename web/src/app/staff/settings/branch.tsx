// One branch: its calendar, and the places in it.

import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAll, useData } from "../../api/hooks";
import { Day } from "../../forms/amounts";
import { Check, Repeat, Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Manage } from "../../forms/manage";
import { named, optionsOf, Select } from "../../forms/menus";
import type { CalendarFragment, Weekday } from "../../generated/graphql";
import { Missing } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { inWords } from "../../ui/words";
import { TabbedPage } from "../kit/tabbed-page";
import * as to from "./mutations";

graphql(
  `fragment Calendar on Branch { id version openingHours { weekday opens closes } closedDays { from to isYearly reason } }`,
);
const One = graphql(`query OneBranch($id: ID!) { branch(id: $id) { name ...Calendar } }`);
const Floors = graphql(
  `query Floors($id: ID!, $after: String) { branch(id: $id) { floors(first: 100, after: $after) { pageInfo { ...More } nodes { id name level } } } }`,
);
const Rooms = graphql(`
  query Rooms($id: ID!, $after: String) { branch(id: $id) { rooms(first: 100, after: $after) { pageInfo { ...More } nodes { id name kind seats floor { id name } } } } }
`);
const Shelves = graphql(`
  query Shelves($id: ID!, $after: String) {
    branch(id: $id) { shelves(first: 100, after: $after) { pageInfo { ...More } nodes { id name kind floor { id name } room { id name } } } }
  }
`);

const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"].map((label) => ({
  id: label.slice(0, 3).toUpperCase() as Weekday,
  label,
}));

export const USUAL_WEEK = DAYS.slice(0, 5).map(({ id }) => ({ weekday: id, opens: "09:00", closes: "17:00" }));

export function BranchPage({ id }: { id: string }): ReactNode {
  const { branch } = useData(One, { id });
  if (!branch) return <Missing />;
  return (
    <TabbedPage
      title={branch.name}
      kicker="Branch"
      path={`/staff/branches/${id}`}
      tabs={{ places: <Places branchId={id} />, calendar: <Calendar branch={branch} /> }}
    />
  );
}

export function OpeningHours({ name, label }: { name: string; label: string }): ReactNode {
  return (
    <Repeat name={name} label={label} noun="hours" blank={{ weekday: "SAT", opens: "10:00", closes: "14:00" }}>
      {(path) => (
        <>
          <Select name={`${path}.weekday`} label="Day" options={DAYS} />
          <Text name={`${path}.opens`} label="Opens" type="time" required />
          <Text name={`${path}.closes`} label="Closes" type="time" required />
        </>
      )}
    </Repeat>
  );
}

function Calendar({
  branch: { id: branchId, version, openingHours, closedDays },
}: {
  branch: CalendarFragment;
}): ReactNode {
  return (
    <Form
      draft={`calendar:${branchId}`}
      isShared
      label="Save"
      initial={{ isAlwaysOpen: !openingHours, openingHours: openingHours ?? USUAL_WEEK, closedDays }}
      submit={({ isAlwaysOpen, openingHours, closedDays }) =>
        mutate(to.BranchUpdate, {
          input: {
            branchId,
            version,
            openingHours: isAlwaysOpen ? null : openingHours,
            closedDays: closedDays.map((days) => ({ ...days, to: days.to || days.from })),
          },
        })
      }
      onDone={() => toast("Saved.")}
    >
      {({ isAlwaysOpen }) => (
        <>
          <Check
            name="isAlwaysOpen"
            label="Open every day of the week"
            hint="A loan never falls due on a day when the branch is shut."
          />
          {!isAlwaysOpen && <OpeningHours name="openingHours" label="Opening hours" />}
          <Repeat name="closedDays" label="Closed days" noun="closing" blank={{ isYearly: false }}>
            {(path) => (
              <>
                <Day name={`${path}.from`} label="First day" required />
                <Day name={`${path}.to`} label="Last day" />
                <Text name={`${path}.reason`} label="Why" />
                <Check name={`${path}.isYearly`} label="Every year" />
              </>
            )}
          </Repeat>
        </>
      )}
    </Form>
  );
}

function Places({ branchId }: { branchId: string }): ReactNode {
  const floors = useAll(Floors, { id: branchId }, (data) => data.branch?.floors);
  const rooms = useAll(Rooms, { id: branchId }, (data) => data.branch?.rooms);
  const shelves = useAll(Shelves, { id: branchId }, (data) => data.branch?.shelves);
  const nameOf = ({ name }: { name: string }): string => name;
  const floor = <Select name="floorId" label="Floor" blank="None" options={named(floors)} />;
  return (
    <>
      <Manage
        title="Floors"
        noun="floor"
        rows={floors}
        nameOf={nameOf}
        columns={[
          ["Name", nameOf],
          ["Level", ({ level }) => level],
        ]}
        valuesOf={(row) => ({ name: row?.name ?? "", level: row?.level ?? floors.length })}
        create={(values) => mutate(to.FloorCreate, { input: { branchId, ...values } })}
        update={(floorId, values) => mutate(to.FloorUpdate, { input: { floorId, ...values } })}
        remove={(floorId) => mutate(to.FloorDelete, { input: { floorId } })}
        warning="Its rooms and shelves go too, and their copies stay unshelved. The rooms’ coming bookings and events are cancelled."
      >
        {() => (
          <Row>
            <Text name="name" label="Name" required />
            <Whole name="level" label="Level" min={-20} hint="0 is the ground floor." required />
          </Row>
        )}
      </Manage>
      <Manage
        title="Rooms"
        noun="room"
        rows={rooms}
        nameOf={nameOf}
        columns={[
          ["Name", nameOf],
          ["Kind", ({ kind }) => inWords(kind)],
          ["Floor", ({ floor }) => floor?.name],
          ["Seats", ({ seats }) => seats],
        ]}
        valuesOf={(row) => ({
          name: row?.name ?? "",
          kind: row?.kind ?? "BOOKSTACK",
          floorId: row?.floor?.id,
          seats: row?.seats,
        })}
        create={(values) => mutate(to.RoomCreate, { input: { branchId, ...values } })}
        update={(roomId, values) => mutate(to.RoomUpdate, { input: { roomId, ...values } })}
        remove={(roomId) => mutate(to.RoomDelete, { input: { roomId } })}
        warning="Its shelves go too, and their copies stay unshelved. Its coming bookings and events are cancelled."
      >
        {() => (
          <>
            <Text name="name" label="Name" required />
            <Row>
              <Select
                name="kind"
                label="Kind"
                options={optionsOf("BOOKSTACK", "RESERVABLE", "OTHER")}
                hint="Only a bookstack holds shelves."
              />
              {floor}
              <Whole name="seats" label="Seats" />
            </Row>
          </>
        )}
      </Manage>
      <Manage
        title="Shelves"
        noun="shelf"
        rows={shelves}
        nameOf={nameOf}
        columns={[
          ["Name", nameOf],
          ["Kind", ({ kind }) => inWords(kind)],
          ["Floor", ({ floor }) => floor?.name],
          ["Room", ({ room }) => room?.name],
        ]}
        valuesOf={(row) => ({
          name: row?.name ?? "",
          kind: row?.kind ?? "SHELF",
          floorId: row?.floor?.id,
          roomId: row?.room?.id,
        })}
        create={(values) =>
          mutate(to.ShelfCreate, { input: { branchId, ...values, floorId: values.roomId ? null : values.floorId } })
        }
        update={(shelfId, values) =>
          mutate(to.ShelfUpdate, { input: { shelfId, ...values, floorId: values.roomId ? null : values.floorId } })
        }
        remove={(shelfId) => mutate(to.ShelfDelete, { input: { shelfId } })}
        warning="Its copies stay, unshelved."
      >
        {(_, { roomId }) => (
          <>
            <Text name="name" label="Name" required />
            <Row>
              <Select name="kind" label="Kind" options={optionsOf("SHELF", "RACK", "TABLE", "DISPLAY")} />
              <Select
                name="roomId"
                label="Room"
                blank="None"
                options={named(rooms.filter(({ kind }) => kind === "BOOKSTACK"))}
              />
              {!roomId && floor}
            </Row>
          </>
        )}
      </Manage>
    </>
  );
}
