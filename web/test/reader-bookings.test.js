import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServerAt } from "./demo-server.js";

// A Monday. The clocks in the demo's branches go forward on the Sunday after.
const story = storiesOn(() => startDemoServerAt("2031-03-24T08:00:00Z"));

async function studyRoom(ask, code) {
  const { resources } = await ask(`{ resources(kind: ROOM) { nodes { id name branch { code } room { id } } } }`);
  return resources.nodes.find(({ name, branch }) => name === "Study room" && branch.code === code);
}

async function startsOf(ask, { id }) {
  const { patron } = await ask(`{ patron { bookings { nodes { startsAt resource { id } } } } }`, "demo-patron");
  return patron.bookings.nodes
    .filter(({ resource }) => resource.id === id)
    .map(({ startsAt }) => new Date(startsAt).toISOString().slice(5, 16));
}

const slot = (day, time) => new RegExp(`^\\w+,? ${day} 2031 ${time} free$`);

story(
  "a reader books a room for some weeks by keyboard, moves a date and cancels the rest",
  async ({ arrive, ask }) => {
    const reader = await arrive("/");
    await reader.follow("Services");
    await reader.sees("Monday to Friday, 09:00–19:00");
    await reader.inspect("services");
    await reader.follow("Book a room");
    await reader.inspect("book");
    await reader.field("Branch").selectOption({ label: "Riverside Branch" });
    await reader.seesNo(/Central Library · 6 seats/);
    await reader.follow("Study room");
    await reader.field("For how long").selectOption({ label: "2 hours" });
    await reader.find("link", slot("24 March", "18:00")).waitFor({ state: "detached" });
    await reader.inspect("resource");

    await reader.find("link", slot("24 March", "09:00")).focus();
    for (const key of ["ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight", "Enter"])
      await reader.page.keyboard.press(key);
    await reader.signIn("demo-patron");
    await reader.sees("Wed 26 Mar 2031, 10:00–12:00");
    await reader.sees("Until Tue 25 Mar 2031, 10:00, a booking of higher priority can take its place.");
    await reader.field("Repeat").selectOption("WEEKLY");
    await reader.fill({ "How many times": "9" });
    await reader.press("Book it");
    await reader.sees("too far ahead", reader.view.getByRole("alert"));
    await reader.inspect("booking-refused");
    await reader.fill({ "How many times": "3" });
    await reader.press("Book it");
    await reader.sees("It is booked.");
    await reader.inspect("booked");
    const room = await studyRoom(ask, "RIVER");
    assert.deepEqual(await startsOf(ask, room), ["03-26T10:00", "04-02T09:00", "04-09T09:00"]);

    await reader.follow("See my bookings");
    await reader.inspect("account-bookings");
    await reader.press("Change", reader.row("26 Mar 2031, 10:00–12:00"));
    await reader.fill({ Day: "2031-03-27", From: "18:00" });
    await reader.sees("Free that day: 09:00–19:00");
    await reader.press("Save");
    await reader.sees("It is not open for all of");
    assert.equal(await reader.field("From").getAttribute("aria-invalid"), "true");
    await reader.inspect("booking-change");
    await reader.fill({ From: "17:00" });
    await reader.press("Save");
    await reader.press("Cancel booking", reader.row("2 Apr 2031, 10:00–12:00"));
    await reader.find("radio", "This date and all after it").check();
    await reader.press("Cancel booking");
    await reader.sees("The booking is cancelled.");
    assert.deepEqual(await startsOf(ask, room), ["03-27T17:00"]);
  },
);

story(
  "a reader who is displaced is told at sign-in, and takes another time in one step",
  async ({ arrive, ask, arrange }) => {
    const room = await studyRoom(ask, "CAMPUS");
    const hour = `startsAt: "2031-03-28T14:00:00Z", endsAt: "2031-03-28T15:00:00Z"`;
    await arrange("demo-patron", "bookingCreate", `resourceId: "${room.id}", ${hour}`);
    await arrange("demo-librarian", "eventCreate", `title: "Staff training", roomId: "${room.room.id}", ${hour}`);

    const reader = await arrive("/account/notices", "demo-patron");
    await reader.sees("1 booking has had to give way.");
    await reader.find("button", /^Take Study room/).waitFor();
    await reader.follow("See the bookings");
    await reader.inspect("displaced");
    await reader.press("Take Study room, Fri 28 Mar 2031, 13:00–14:00");
    await reader.sees("Saved. It is booked.");
    assert.deepEqual(await startsOf(ask, room), ["03-28T13:00"]);
  },
);

story("a confirmed student can ask for a time that is taken", async ({ arrive, ask, arrange }) => {
  const room = await studyRoom(ask, "CENTRAL");
  const hour = `startsAt: "2031-04-01T13:00:00Z", endsAt: "2031-04-01T14:00:00Z"`;
  await arrange("demo-clerk", "bookingCreate", `resourceId: "${room.id}", cardNumber: "200002", ${hour}`);
  const reader = await arrive(`/book/${room.id}`, "demo-patron");
  await reader.follow("Next week");
  await reader.find("link", slot("1 April", "13:00")).waitFor();
  assert.equal(await reader.find("link", / 1 April 2031 14:00/).count(), 0);

  const { patron, schools } = await ask(`{ patron { id } schools { nodes { id } } }`, "demo-patron");
  await arrange(
    "demo-librarian",
    "enrollmentCreate",
    `patronId: "${patron.id}", schoolId: "${schools.nodes[0].id}", studentNumber: "S7", isConfirmed: true`,
  );
  await reader.page.reload();
  await reader.sees("As a student you can ask for it");
  await reader.seesNo("Demo Commuter");
  await reader.inspect("resource-student");
  await reader.follow(/ 1 April 2031 14:00 by request$/);
  await reader.sees("Someone else has booked this time.");
  await reader.press("Ask for it");
  await reader.sees("Waiting for approval");
});

story("the calendar of events leads to an event, its book and a feed", async ({ arrive, server }) => {
  const reader = await arrive("/events");
  await reader.sees("March 2031");
  await reader.inspect("events");
  await reader.field("Branch").selectOption({ label: "Central Library" });
  await reader.field("Show").selectOption("bookings");
  await reader.settle();
  await reader.follow("Week");
  await reader.find("link", /26 March 2031 .*Computer 1/).waitFor();
  await reader.seesNo("Demo Patron");
  await reader.inspect("events-week");

  await reader.press("Subscribe");
  const feed = new URL(await reader.field("Central Library").inputValue());
  assert.match(await (await fetch(new URL(feed.pathname, server.url))).text(), /SUMMARY:Book club/);
  await reader.inspect("events-feed");
  await reader.press("Close");

  await reader.follow(/27 March 2031 17:00–18:00 Book club/);
  await reader.sees(/Pride and prejudice/i, reader.find("region", "To read for it"));
  await reader.sees("11 seats left");
  await reader.inspect("event");
  await reader.open("/events?date=2031-12-31&branch=none&view=year");
  await reader.sees("December 2031");
});

story("a reader waits in line, moves up, registers their child and cancels", async ({ arrive, arrange }) => {
  const title = "<b>Bookbinding</b> تجليد";
  const { event } = await arrange(
    "demo-librarian",
    "eventCreate",
    `title: "${title}", description: "Bring a needle.", seats: 1, startsAt: "2031-04-05T09:00:00Z", endsAt: "2031-04-05T11:00:00Z"`,
    "event { id }",
  );
  const { registration } = await arrange(
    "demo-clerk",
    "eventRegister",
    `eventId: "${event.id}", cardNumber: "200001"`,
    "registration { id }",
  );
  const reader = await arrive(`/events/${event.id}`);
  await reader.find("heading", title).waitFor();
  await reader.follow("Wait in line");
  await reader.signIn("demo-patron");
  await reader.press("Wait in line");
  const standing = reader.find("group", "Registration");
  await reader.sees("Number 1 in line", standing);

  await arrange("demo-clerk", "registrationCancel", `registrationId: "${registration.id}"`);
  await reader.page.reload();
  await reader.sees("Has a seat", standing);
  await reader.follow("Register someone else");
  await reader.sees("You register them as their guardian");
  await reader.inspect("event-register");
  await reader.press("Wait in line");
  await reader.sees("Number 1 in line", standing);
  await reader.inspect("event-registered");
  await reader.press("Cancel registration");
  await reader.sees("Demo Patron gives up the seat");
  await reader.press("Cancel registration");
  await reader.sees("A seat is kept until the organizer confirms", standing);
});

story("a reader's own feed works until they end it", async ({ arrive, server }) => {
  const reader = await arrive("/account/bookings", "demo-patron");
  await reader.sees("Story hour", reader.find("group", "My bookings and events"));
  await reader.press("Make a private address");
  const { pathname, search } = new URL(await reader.field("Your address, which is shown only now").inputValue());
  const feed = new URL(pathname + search, server.url);
  assert.match(await (await fetch(feed)).text(), /SUMMARY:Computer 1/);
  await reader.page.getByText("All bookings and registrations").click();
  await reader.sees("Book club", reader.find("table", "All registrations"));
  await reader.inspect("account-feed");
  await reader.press("End the address");
  await reader.press("End the address");
  await reader.sees("The address no longer works.");
  assert.equal((await fetch(feed)).status, 404);
});
