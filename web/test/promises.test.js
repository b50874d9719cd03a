// What a page promises is what happens, and a consequence is told before it.

import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);

story("a hold takes any translation into the language that it names", async ({ arrive, ask }) => {
  const { search } = await ask(
    `{ search(query: "odyssey", filter: { languages: ["eng"] }) { nodes { work { id } } } }`,
  );
  const reader = await arrive(`/${search.nodes[0].work.id}`, "demo-patron");
  await reader.sees(/^The first free .* in English/);
  await reader.press("Hold any edition");
  await reader.sees("Your hold:");
  const { patron } = await ask(`{ patron { holds { nodes { languages target { __typename } } } } }`, "demo-patron");
  assert.ok(patron.holds.nodes.some(({ languages, target }) => target.__typename === "Hub" && languages[0] === "eng"));
  await reader.open("/account/holds");
  await reader.sees("English", reader.row(/Odyss/i));
  await reader.open("/account");
  await reader.sees(/ left$|^No limit$/, reader.find("table", "Loans"));
});

story("a search's filters close on a phone, and come along to the next page", async ({ arrive }) => {
  const reader = await arrive("/search?q=darwin&from=1800");
  await reader.page.setViewportSize({ width: 375, height: 740 });
  await reader.press("Filters");
  await reader.follow(/^On the shelf now/);
  await reader.page.locator(".facets:not([data-open])").waitFor();
  await reader.follow("Advanced search");
  await reader.sees("On the shelf now", reader.find("navigation", "Filters in use"));
  await reader.page.goBack();
  await reader.find("list", "Results").getByRole("link").first().click();
  await reader.sees("Only editions from 1800");
});

story("the card form says who is served, and staff find the reference that it gave", async ({ arrive }) => {
  const guest = await arrive("/join");
  await guest.sees("those who live in Demo Town");
  await guest.fill({ "Family name": "Quill", "Street and number": "2 Example Street", Town: "Demo Town" });
  await guest.field("The branch you will use most").selectOption({ label: "Central Library" });
  await guest.press("Apply");
  const reference = await guest.page.getByText(/^application-\d+$/).textContent();

  const librarian = await arrive("/staff/applications/reference", "demo-librarian");
  await librarian.fill({ Reference: reference.toUpperCase().replace("-", " ") });
  await librarian.press("Find it");
  await librarian.sees("Quill");
  await librarian.press("Approve");
  await librarian.fill({ "Valid until": "2001-01-01" });
  await librarian.sees("That day has passed.");
  await librarian.fill({ "Valid until": "" });
  await librarian.field("Category").selectOption({ index: 1 });
  await librarian.press("Make the card");
  await librarian.sees(`${librarian.server.url.href}join/password`);
});

story("an event in the past is scheduled only after a warning", async ({ arrive }) => {
  const librarian = await arrive("/staff/events", "demo-librarian");
  await librarian.follow("New event");
  await librarian.fill({ Title: "Old news", Day: "2001-03-06", From: "14:00", To: "15:00" });
  await librarian.press("Schedule it");
  await librarian.sees("is in the past.");
  await librarian.field("Go ahead despite the warnings").check();
  await librarian.press("Schedule it");
  await librarian.sees("1 date scheduled.");
});

story("an undo that would leave a copy with no edition says so first", async ({ arrive, arrange, ask }) => {
  const { work } = await arrange("demo-cataloger", "workCreate", `title: "Loose leaves"`, "work { id }");
  const { instance } = await arrange("demo-cataloger", "instanceCreate", `workId: "${work.id}"`, "instance { id }");
  const branchId = (await ask(`{ branches { nodes { id } } }`)).branches.nodes[0].id;
  await arrange("demo-librarian", "itemCreate", `instanceId: "${instance.id}", branchId: "${branchId}"`);
  const cataloger = await arrive(`/staff/edit/${instance.id}/history`, "demo-cataloger");
  await cataloger.press("Undo", cataloger.row("Added an edition"));
  await cataloger.sees("This leaves 1 copy with no edition");
  assert.ok((await ask(`{ instance(id: "${instance.id}") { id } }`)).instance);
  await cataloger.find("button", "Undo anyway").waitFor();
});
