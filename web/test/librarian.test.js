import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const LIBRARIAN = "demo-librarian";

story("every report has a chart, a table and the same rows as CSV", async ({ arrive }) => {
  const librarian = await arrive("/staff/reports", LIBRARIAN);
  await librarian.find("img", /column chart/).waitFor();
  await librarian.inspect("report-months");
  for (const label of ["Loans by subject", "Overdue loans", "Fines", "Debts", "Most borrowed works"]) {
    await librarian.field("Report").selectOption({ label });
    await librarian.find("table", label).waitFor();
    await librarian.find("img", /bar chart/).waitFor();
  }
  await librarian.inspect("report-works");
  const [download] = await Promise.all([librarian.page.waitForEvent("download"), librarian.press("Download as CSV")]);
  const lines = (await readFile(await download.path(), "utf8")).trim().split(/\r?\n/);
  assert.equal(lines[0], "Work,Loans");
  assert.equal(lines.length, await librarian.page.getByRole("row").count());
});

story("a late patron is reminded, and their fine is waived", async ({ arrive }) => {
  const librarian = await arrive("/staff/loans", LIBRARIAN);
  await librarian.inspect("overdue");
  await librarian.press("Remind", librarian.row("Demo Undergraduate"));
  await librarian.fill({ Message: "Please bring it back." });
  await librarian.press("Send the reminder");
  await librarian.sees("No mail can be sent to them.");
  await librarian.follow("Patrons");
  await librarian.inspect("patrons");
  await librarian.fill({ "Name, card, phone or email": "underg" });
  await librarian.press("Go");
  await librarian.seesNo("Demo Reader");
  await librarian.follow("Demo Undergraduate");
  await librarian.follow("Notices");
  await librarian.sees("Please bring it back.");
  await librarian.follow("Fines");
  await librarian.press("Waive");
  await librarian.press("Waive it");
  await librarian.find("heading", "Receipt").waitFor();
  await librarian.press("Close");
  await librarian.seesNo("is owed on this card");
  await librarian.follow("Details");
  await librarian.fill({ Telephone: "555 0100" });
  await librarian.press("Save");
  await librarian.page.reload();
  assert.equal(await librarian.field("Telephone").inputValue(), "555 0100");
  await librarian.inspect("patron-details");
});

story("idle copies are ticked, disposed of, deleted and restored", async ({ arrive }) => {
  const librarian = await arrive("/staff/weeding", LIBRARIAN);
  await librarian.page.getByRole("checkbox").nth(0).check();
  await librarian.page.getByRole("checkbox").nth(1).check();
  await librarian.inspect("weeding");
  await librarian.press("Dispose of 2 copies");
  await librarian.press("Dispose of 2 copies");
  await librarian.follow("Copies already disposed of");
  await librarian.sees("2 copies, the latest first");
  await librarian.press("Delete");
  await librarian.press("Delete");
  await librarian.sees("1 copy, the latest first");
  await librarian.press("Restore");
  await librarian.sees("2 copies, the latest first");
});

story("a subject's shelves are found, and the directory and staff are kept", async ({ arrive, server }) => {
  const librarian = await arrive("/staff", LIBRARIAN);
  await librarian.inspect("staff");
  await librarian.follow("Subjects on shelves");
  await librarian.choose("Subject", "evolution", "Evolution (Biology)");
  await librarian.press("Show");
  await librarian.sees("First floor", librarian.row("Science stacks"));
  await librarian.inspect("locations");

  await librarian.follow("Directory");
  await librarian.follow("Add vendor");
  await librarian.fill({ Name: "Demo Booksellers" });
  await librarian.press("Save");
  await librarian.field("Name").and(librarian.page.locator("[aria-invalid=true]")).waitFor();
  await librarian.fill({ Name: "Demo Binders" });
  await librarian.press("Save");
  await librarian.inspect("directory");
  await librarian.press("Delete", librarian.row("Demo Binders"));
  await librarian.press("Delete");
  await librarian.seesNo("Demo Binders");

  await librarian.follow("Staff accounts");
  await librarian.follow("Add account");
  server.passwords.river = "quite another phrase";
  await librarian.fill({ Username: "river", Password: server.passwords.river });
  await librarian.field("Branch").selectOption("RIVER");
  await librarian.press("Save");
  await librarian.inspect("accounts");
  await (await arrive("/staff/check-in", "river")).sees("Riverside Branch");
});
