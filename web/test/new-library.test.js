import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startEmptyServer } from "./demo-server.js";

const story = storiesOn(startEmptyServer);

story("a new library gets from an empty catalog to its first loan", async ({ arrive, ask }) => {
  const librarian = await arrive("/staff", "root");
  const add = async (noun, fields) => {
    await librarian.follow(`Add ${noun}`);
    await librarian.fill(fields);
  };
  await librarian.inspect("first-steps");

  await librarian.follow("Add a branch");
  await add("branch", { Name: "Harbor Library", Code: "HARBOR" });
  await librarian.choose("Time zone", "lisb", "Europe/Lisbon");
  await librarian.inspect("new-branch");
  await librarian.press("Save");
  await librarian.inspect("branches");
  await librarian.follow("Harbor Library");
  await add("floor", { Name: "Ground floor" });
  await librarian.press("Save");
  await add("room", { Name: "Stacks" });
  await librarian.field("Floor").selectOption({ label: "Ground floor" });
  await librarian.press("Save");
  await add("shelf", { Name: "Nature" });
  await librarian.field("Room").selectOption({ label: "Stacks" });
  await librarian.press("Save");
  await librarian.inspect("branch");
  await librarian.follow("Calendar");
  await librarian.field("Open every day of the week").uncheck();
  await librarian.press("Add closing");
  await librarian.fill({ "First day": "2030-06-10" });
  await librarian.press("Save");
  await librarian.inspect("calendar");

  await librarian.follow("The library");
  await librarian.fill({ Name: "Harbor Town Libraries", Currency: "EUR" });
  await librarian.press("Save");
  await librarian.find("link", "Harbor Town Libraries").waitFor();
  await librarian.inspect("library");

  await librarian.follow("Loan rules");
  await librarian.press("Use a ready-made set");
  await librarian.press("Add its categories");
  await librarian.follow("Edit Adult");
  await librarian.fill({ "Loan period": "14" });
  await librarian.inspect("category");
  await librarian.press("Save");
  await librarian.sees("14 days", librarian.row("Adult"));
  await add("exception", { "Loan period": "7" });
  await librarian.field("Category").selectOption({ label: "Adult" });
  await librarian.choose("Format", "vid", "Video");
  await librarian.press("Save");
  await librarian.sees("7 days", librarian.row("Video"));
  await librarian.inspect("rules");

  await librarian.follow("Add to the catalog");
  await librarian.fill({ Title: "River birds", Author: "Okoro, Ada" });
  await librarian.press("Look it up");
  await librarian.follow("Enter a new work");
  await librarian.press("Add the edition");
  await librarian.fill({ Barcode: "B1", "Call number": "598 OKO" });
  await librarian.field("Shelf").selectOption({ label: "Ground floor › Stacks › Nature" });
  await librarian.press("Add the copy");

  await librarian.follow("Patrons");
  await librarian.follow("Register a patron");
  await librarian.fill({ "Given name": "Demo", "Family name": "Reader", "Card number": "C1" });
  await librarian.field("Category").selectOption({ label: "Adult" });
  await librarian.inspect("new-patron");
  await librarian.press("Register");
  await librarian.find("heading", "Demo Reader").waitFor();

  await librarian.follow("Check out");
  await librarian.scan("C1", "B1");
  await librarian.row("River birds").waitFor();
  const { item } = await ask(
    `{ item(barcode: "B1") { status branch { timeZone isOpenOn(date: "2030-06-10") } instance { work { contributions { agent { name } } } } } }`,
  );
  assert.deepEqual(item, {
    status: "ON_LOAN",
    branch: { timeZone: "Europe/Lisbon", isOpenOn: false },
    instance: { work: { contributions: [{ agent: { name: "Okoro, Ada" } }] } },
  });
  await librarian.follow("Staff");
  await librarian.sees("Scan a card, then the copies.");
  await librarian.seesNo("Before the first loan");
});
