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

story("an event in the past, or on a closed day, is scheduled only after a warning", async ({ arrive }) => {
  const librarian = await arrive("/staff/events", "demo-librarian");
  await librarian.follow("New event");
  await librarian.fill({ Title: "Old news", Day: "2001-03-04", From: "14:00", To: "15:00" });
  await librarian.press("Schedule it");
  await librarian.sees("is in the past.");
  await librarian.sees("is closed on Sunday 4 March 2001.");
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

story("a ready hold says that another branch costs it its copy, and a slip names the shelf", async (library) => {
  const { arrive, arrange, ask } = library;
  const { branch } = await ask(`{ branch(code: "CENTRAL") { id shelves { nodes { id name } } } }`);
  const [shelf] = branch.shelves.nodes;
  const { instance } = await arrange("demo-clerk", "briefRecordCreate", `title: "Spindrift"`, "instance { id }");
  const copy = `instanceId: "${instance.id}", branchId: "${branch.id}", shelfId: "${shelf.id}", barcode: "SPIN-1"`;
  await arrange("demo-clerk", "itemCreate", copy);
  await arrange("demo-patron", "holdPlace", `targetId: "${instance.id}", pickupBranchId: "${branch.id}"`);
  await arrange("demo-clerk", "loanCheckIn", `barcode: "SPIN-1", branchId: "${branch.id}"`);

  const reader = await arrive("/account/holds", "demo-patron");
  await reader.press("Change", reader.row("Spindrift"));
  await reader.field("Collect it at").selectOption({ label: "Riverside Branch" });
  await reader.sees("The copy that is ready at Central Library is given up.");
  await arrange("demo-clerk", "loanCheckOut", `barcode: "SPIN-1", cardNumber: "demo-patron", branchId: "${branch.id}"`);
  await reader.open("/account");
  await reader.press("Slip", reader.row("Spindrift"));
  await reader.sees(shelf.name, reader.view);
});

story("the entry form takes a thesis’s degree and an article’s journal", async ({ arrive, ask }) => {
  const cataloger = await arrive("/staff/add?new=yes", "demo-cataloger");
  await cataloger.choose("Format", "thes", "Thesis");
  await cataloger.fill({ Title: "Dune grasses", Degree: "M. Sc." });
  await cataloger.press("Add the edition");
  const { search } = await ask(`{ search(query: "dune grasses") { nodes { work { thesis { degree } } } } }`);
  assert.deepEqual(search.nodes[0].work.thesis, { degree: "M. Sc." });

  await cataloger.open("/staff/add?new=yes");
  await cataloger.choose("Format", "artic", "Article");
  await cataloger.fill({ Title: "On shingle" });
  await cataloger.choose("Journal", "philosophical transactions", /Journal/);
  await cataloger.press("Add the edition");
  await cataloger.follow("See it as a reader");
  await cataloger.find("link", /^Philosophical transactions/i).waitFor();
});

story("an import’s report names the form’s choices, and its list follows it to the end", async ({ arrive }) => {
  const librarian = await arrive("/staff/imports", "demo-librarian");
  const buffer = Buffer.from("title,barcode,branch\nSea walls,WALL-1,NOWHERE\n");
  await librarian.field("File").setInputFiles({ name: "walls.csv", mimeType: "text/csv", buffer });
  await librarian.press("Import the file");
  await librarian.sees("“Create the branches that the file names”");
  await librarian.sees("Done, without 1 copy");

  // The list is told that the import is still running, however quickly it has ended.
  await librarian.page.route("**/graphql", async (route) => {
    const answer = await (await route.fetch()).text();
    await route
      .fulfill({ contentType: "application/json", body: answer.replace('"DONE"', '"RUNNING"') })
      .catch(() => undefined);
  });
  await librarian.open("/staff/imports");
  await librarian.sees("Under way", librarian.row("walls.csv"));
  await librarian.page.unrouteAll({ behavior: "wait" });
  await librarian.sees("Done, without 1 copy", librarian.row("walls.csv"));
});
