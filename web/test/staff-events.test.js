import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServerAt } from "./demo-server.js";

// A Monday. The clocks in the demo's branches go forward on the Sunday after.
const story = storiesOn(() => startDemoServerAt("2031-03-24T08:00:00Z"));
const [CLERK, LIBRARIAN] = ["demo-clerk", "demo-librarian"];

const brief = (moment) => new Date(moment).toISOString().slice(5, 16);
const refusedField = (visitor, label) =>
  visitor.field(label).and(visitor.page.locator("[aria-invalid=true]")).waitFor();

async function central(ask) {
  return (await ask(`{ branch(code: "CENTRAL") { id } }`)).branch.id;
}

async function eventsCalled(ask, wanted) {
  const fields = `id title startsAt cancelledAt attendance room { name } resources { name } works { title }`;
  const { events } = await ask(`{ events(first: 100) { nodes { ${fields} } } }`, LIBRARIAN);
  return events.nodes.filter(({ title }) => title === wanted);
}

story(
  "a clerk approves a student's booking over another, and moves and cancels one",
  async ({ arrive, ask, arrange }) => {
    const bookingsOf = async (card) =>
      (
        await ask(
          `{ patron(cardNumber: "${card}") { bookings { nodes { status startsAt resource { name } } } } }`,
          CLERK,
        )
      ).patron.bookings.nodes;
    const machine = (await ask("{ resources { nodes { id name } } }")).resources.nodes.find(
      ({ name }) => name === "Sewing machine",
    );
    await arrange(
      "demo-patron",
      "bookingCreate",
      `resourceId: "${machine.id}", startsAt: "2031-03-28T10:00:00Z", endsAt: "2031-03-28T11:00:00Z"`,
    );
    const clerk = await arrive("/staff", CLERK);
    await clerk.follow("Bookings to approve");
    await clerk.sees("Would displace Demo Reader", clerk.row("Demo Undergraduate"));
    await clerk.inspect("bookings-requests");
    await clerk.press("Approve", clerk.row("Demo Undergraduate"));
    await clerk.sees(/Demo Reader loses Wed 26 Mar 2031, 10:00–11:00/);
    await clerk.inspect("booking-approval");
    await clerk.press("Approve it");
    assert.equal((await bookingsOf("200003"))[0].status, "CONFIRMED");
    assert.equal((await bookingsOf("200001"))[0].status, "DISPLACED");

    await clerk.press("Decline", clerk.row("Sewing machine"));
    await clerk.fill({ Reason: "The needle is broken." });
    await clerk.press("Decline it");
    await clerk.sees("Nothing waits for approval.");

    await clerk.follow("All that are coming");
    await clerk.inspect("bookings-coming");
    await clerk.press("Move", clerk.row("Demo Undergraduate"));
    await clerk.fill({ Day: "2031-04-01", From: "14:00", To: "13:00" });
    await clerk.press("Move it");
    await refusedField(clerk, "To");
    await clerk.fill({ To: "15:00" });
    await clerk.inspect("booking-move");
    await clerk.press("Move it");
    assert.equal(brief((await bookingsOf("200003"))[0].startsAt), "04-01T13:00");
    await clerk.field("What").selectOption({ label: "Study room, Central Library" });
    await clerk.seesNo("Book club");
    await clerk.press("Cancel", clerk.row("Demo Undergraduate"));
    await clerk.press("Cancel it");
    assert.deepEqual(await bookingsOf("200003"), []);
  },
);

story("a series is scheduled from the calendar, changed and called off", async ({ arrive, ask }) => {
  const librarian = await arrive(`/staff/events?branch=${await central(ask)}`, LIBRARIAN);
  await librarian.find("link", /Computer 1 Demo Patron$/).waitFor();
  await librarian.inspect("staff-calendar");
  await librarian.follow("Month");
  await librarian.inspect("staff-calendar-month");
  await librarian.follow("New event on Thu 27 Mar 2031");
  await librarian.sees("Hall · Book club", librarian.find("group", "That day"));
  await librarian.fill({ Title: "Mending circle", From: "16:30", To: "17:30" });
  await librarian.field("Room").selectOption({ label: "Hall (40 seats)" });
  await librarian.field("Repeat").selectOption("WEEKLY");
  await librarian.fill({ "How many times": "3" });
  await librarian.press("Add thing");
  await librarian.field("What").selectOption({ label: "Sewing machine" });
  await librarian.press("Add work");
  await librarian.choose("Work", "frankenstein", /Frankenstein/);
  await librarian.press("Schedule it");
  await librarian.view.locator("[aria-invalid=true]").first().waitFor();
  await librarian.inspect("event-form");
  await librarian.fill({ From: "14:00", To: "15:00" });
  await librarian.press("Schedule it");
  await librarian.sees("Thu 27 Mar 2031, 14:00–15:00");
  const made = await eventsCalled(ask, "Mending circle");
  assert.deepEqual(
    made.map(({ startsAt }) => brief(startsAt)),
    ["03-27T14:00", "04-03T13:00", "04-10T13:00"],
  );
  assert.deepEqual(
    [made[0].room.name, made[0].resources, made[0].works.length],
    ["Hall", [{ name: "Sewing machine" }], 1],
  );

  await librarian.open(`/staff/events/coming/${made[1].id}`);
  await librarian.follow("Change");
  await librarian.fill({ To: "15:30", From: "14:30" });
  await librarian.field("This date and all after it").check();
  await librarian.press("Save the change");
  await librarian.sees("2 dates changed.");
  await librarian.press("Call it off");
  await librarian.fill({ Reason: "The tutor is away." });
  await librarian.press("Cancel the event");
  await librarian.sees("The tutor is away.");
  assert.deepEqual(
    (await eventsCalled(ask, "Mending circle")).map(({ startsAt, cancelledAt }) => [
      brief(startsAt),
      Boolean(cancelledAt),
    ]),
    [
      ["03-27T14:00", false],
      ["04-03T13:30", true],
      ["04-10T13:30", false],
    ],
  );
  await librarian.press("Delete");
  await librarian.field("This date and all after it").check();
  await librarian.press("Delete the event");
  assert.equal((await eventsCalled(ask, "Mending circle")).length, 1);

  await librarian.follow("New event");
  await librarian.fill({ Title: "Poetry days", Day: "2031-03-28", "Last day": "2031-03-29" });
  await librarian.field("Kind").selectOption("OBSERVED");
  await librarian.field("On the calendar of").selectOption("all");
  await librarian.field("All day").check();
  await librarian.press("Schedule it");
  await librarian.sees("Fri 28 Mar 2031 to Sat 29 Mar 2031");
  await librarian.sees("Every branch");
  await librarian.open("/staff/events/coming");
  await librarian.sees("1 of 12 taken", librarian.row("Book club"));
  await librarian.inspect("staff-events");
});

story(
  "the desk registers people at the door, and only the organizer confirms a minor",
  async ({ arrive, ask, arrange }) => {
    const input = `title: "Coffee morning", startsAt: "2031-03-24T08:45:00Z", endsAt: "2031-03-24T12:00:00Z", seats: 3, allowsGuests: true`;
    const { event } = await arrange(LIBRARIAN, "eventCreate", input, "event { id }");
    const clerk = await arrive(`/staff/events/coming/${event.id}`, CLERK);
    assert.equal(await clerk.find("link", "Change").count(), 0);
    await clerk.press("Register a patron");
    await clerk.scan("200002");
    await clerk.row("Demo Commuter").waitFor();
    await clerk.press("Register a patron");
    await clerk.scan("200006");
    await refusedField(clerk, "Guardian’s card");
    await clerk.fill({ "Guardian’s card": "demo-patron" });
    await clerk.press("Register");
    await clerk.sees("A minor, to review", clerk.row("Demo Child"));
    assert.equal(await clerk.find("button", "Confirm").count(), 0);
    for (const name of ["Demo Visitor", "Demo Latecomer"]) {
      await clerk.press("Register someone with no card");
      await clerk.fill({ Name: name });
      await clerk.press("Register");
    }
    await clerk.sees("Number 1 in line", clerk.row("Demo Latecomer"));
    await clerk.press("Is here", clerk.row("Demo Visitor"));
    await clerk.inspect("staff-event");
    await clerk.press("Take off", clerk.row("Demo Commuter"));
    await clerk.press("Take off");
    await clerk.sees("Has a seat", clerk.row("Demo Latecomer"));
    assert.equal((await eventsCalled(ask, "Coffee morning"))[0].attendance, 1);

    const librarian = await arrive("/staff/events/minors", LIBRARIAN);
    await librarian.inspect("minors");
    await librarian.press("Confirm", librarian.row("Coffee morning"));
    await librarian.press("Decline", librarian.row("Story hour"));
    await librarian.press("Decline the registration");
    await librarian.sees("No minor waits for you.");
    const { patron } = await ask(
      `{ patron(cardNumber: "200006") { registrations { nodes { status event { title } } } } }`,
      CLERK,
    );
    assert.deepEqual(patron.registrations.nodes, [{ status: "CONFIRMED", event: { title: "Coffee morning" } }]);
  },
);

story(
  "a deleted organizer's events go to a colleague, who runs them without the desk",
  async ({ arrive, ask, arrange }) => {
    const { account } = await arrange(
      LIBRARIAN,
      "staffCreate",
      `username: "leaver", role: CLERK, password: "a long pass phrase"`,
      "account { id }",
    );
    await arrange(
      LIBRARIAN,
      "eventCreate",
      `title: "Index night", firstDay: "2031-03-25", organizerId: "${account.id}"`,
    );
    const librarian = await arrive("/staff/accounts", LIBRARIAN);
    await librarian.press("Delete", librarian.row("leaver"));
    await librarian.press("Delete it for good");
    await librarian.view.getByRole("alert").waitFor();
    const heir = (await ask("{ staff(role: CATALOGER) { nodes { id } } }", LIBRARIAN)).staff.nodes[0].id;
    await librarian.field("Their coming events go to").selectOption(heir);
    await librarian.press("Delete it for good");
    await librarian.seesNo("leaver");

    const cataloger = await arrive("/staff/events", "demo-cataloger");
    await cataloger.follow(/Index night/);
    await cataloger.follow("Change");
    await cataloger.fill({ Title: "Index day" });
    await cataloger.press("Save the change");
    assert.equal((await eventsCalled(ask, "Index day")).length, 1);
  },
);

story("equipment is entered, and it, a room and a colleague become things to book", async ({ arrive, ask }) => {
  const librarian = await arrive("/staff/equipment", LIBRARIAN);
  await librarian.follow("Add equipment");
  await librarian.fill({ Name: "Film scanner", "Operating system": "Debian", "Serial number": "F-1" });
  await librarian.field("Kind").selectOption("SCANNER");
  await librarian.field("Branch").selectOption({ label: "Riverside Branch" });
  await librarian.press("Save");
  await librarian.inspect("equipment");
  await librarian.follow("Edit Laser printer");
  await librarian.fill({ "Price in color": "0.45" });
  await librarian.inspect("equipment-form");
  await librarian.press("Save");
  const { equipmentList } = await ask(`{ equipmentList(kind: PRINTER) { nodes { name colorPrice takesJobs } } }`);
  assert.deepEqual(equipmentList.nodes.at(-1), { name: "Laser printer", colorPrice: "0.45", takesJobs: true });

  await librarian.follow("Things to book");
  await librarian.follow("Add resource");
  await librarian.field("What is booked").selectOption("EQUIPMENT");
  await librarian.field("Branch").selectOption({ label: "Riverside Branch" });
  await librarian.field("Equipment").selectOption({ label: "Film scanner" });
  await librarian.fill({ "Shortest booking": "60", "Longest booking": "45", "Safe from being displaced": "" });
  await librarian.field("Staff approve each booking").check();
  await librarian.field("It has hours of its own").check();
  await librarian.press("Save");
  await refusedField(librarian, "Longest booking");
  await librarian.sees(/^It must be from 60 to/);
  await librarian.inspect("resource-form");
  await librarian.fill({ "Longest booking": "90" });
  await librarian.press("Save");
  await librarian.sees("1 hour to 1 hour 30 minutes", librarian.row("Film scanner"));

  await librarian.follow("Add resource");
  await librarian.field("What is booked").selectOption("APPOINTMENT");
  await librarian.field("Branch").selectOption({ label: "Riverside Branch" });
  await librarian
    .field("With")
    .selectOption((await ask("{ staff(role: CLERK) { nodes { id } } }", LIBRARIAN)).staff.nodes[0].id);
  await librarian.fill({ Name: "Help with forms" });
  await librarian.press("Save");
  await librarian.follow("Edit Hall");
  await librarian.field("Patrons can book it").check();
  await librarian.press("Save");
  await librarian.inspect("resources");
  const { resources } = await ask(
    `{ resources { nodes { name rules { needsApproval protectedMinutes hours { weekday } } } } }`,
  );
  const rulesOf = (wanted) => resources.nodes.find(({ name }) => name === wanted)?.rules;
  const { hours, ...rules } = rulesOf("Film scanner");
  assert.deepEqual([hours.length, rules], [5, { needsApproval: true, protectedMinutes: null }]);
  assert.ok(rulesOf("Hall") && rulesOf("Help with forms"));
});
