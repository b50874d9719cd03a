import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

import { storiesOn } from "./browser.js";
import { startEmptyServer } from "./demo-server.js";

const story = storiesOn(startEmptyServer);

const BOOKS = "title,barcode,branch,shelf\nRiver birds,c1,MAIN,Stacks\nHarbors,c2,MAIN,Desk\n";
const PATRONS = "card number,name,category\np1,Iris Vale,adult\np2,I. Vale,adult\n";

story(
  "a copy goes on reserve, is found by its teacher, and is lent for two hours",
  async ({ arrive, arrange, ask, server }) => {
    await arrange("root", "patronCategoryCreate", `code: "adult", name: "Adult", maxLoans: 5, loanPeriod: "P14D"`);
    for (const input of [BOOKS, PATRONS]) {
      execFileSync(process.env.STEMMA, ["import", "--data", server.data, "--create-branches", "-"], {
        input,
        stdio: "pipe",
      });
    }

    const staff = await arrive("/staff/types", "root");
    await staff.follow("Add item type");
    await staff.fill({ Name: "Short loan", Code: "SHORT", "Loan fee": "0.50" });
    await staff.press("Save");
    await staff.sees("SHORT");
    await staff.inspect("item-types");

    await staff.open("/staff/rules");
    await staff.follow("Edit Adult");
    await staff.view.getByText("When notices are sent").click();
    await staff.fill({ "Days overdue": "1, 7", "Lost after days overdue": "30" });
    await staff.inspect("category-form");
    await staff.press("Save");
    await staff.follow("Add exception");
    await staff.field("Category").selectOption("Adult");
    await staff.field("Item type").selectOption("Short loan");
    await staff.fill({ "Loan period": "2" });
    await staff.field("Unit of loan period").selectOption("hours");
    await staff.press("Save");
    await staff.sees("2 hours");
    await staff.follow("Edit Adult, Short loan");
    await staff.fill({ "Fine for each hour": "1" });
    await staff.press("Save");
    const [rules] = (
      await ask(`{ patronCategories { nodes { overdueNoticeDays exceptions { nodes { finePerHour } } } } }`)
    ).patronCategories.nodes;
    assert.deepEqual(rules, { overdueNoticeDays: [1, 7], exceptions: { nodes: [{ finePerHour: "1.00" }] } });

    await staff.open("/staff/courses");
    await staff.follow("Add course");
    await staff.fill({
      Code: "BIO 101",
      Name: "Wetlands",
      Teachers: "Lena Marsh",
      "First day": "2020-01-01",
      "Last day": "2090-01-01",
    });
    await staff.field("Item type").selectOption("Short loan");
    await staff.field("Shelf").selectOption("Desk");
    await staff.press("Save");
    await staff.follow("BIO 101 · Wetlands");
    await staff.sees("The reserve list");
    await staff.scan("c1");
    await staff.sees("Short loan");
    await staff.inspect("reserve-list");

    await staff.open("/staff/check-out");
    await staff.scan("p1", "c1");
    await staff.sees(/^Due .*, \d\d:\d\d$/);
    await staff.sees("Loan fee of 0.50");

    const reader = await arrive("/services");
    await reader.follow("Course reserves");
    await reader.fill({ "Course or teacher": "marsh" });
    await reader.press("Find");
    await reader.follow("BIO 101 · Wetlands");
    await reader.sees(/until .*, \d\d:\d\d/);
    await reader.inspect("course");
  },
);

story("the desk words its slip, dates a loan, takes a claim, and looks after a card", async ({ arrive, ask }) => {
  const staff = await arrive("/staff/wording?kind=LOAN_SLIP", "root");
  await staff.fill({ Text: "{{ item.titel }}" });
  await staff.sees("Line 1: there is no such value.");
  await staff.fill({ Text: "Book: {{ item.title }}\nThank you, {{ patron.name }}!" });
  await staff.sees("Thank you, Ada Okoro!");
  await staff.inspect("wording");
  await staff.press("Save");
  await staff.sees("Use the built-in wording");

  const { patron } = await ask(`{ patron(cardNumber: "p1") { id } }`, "root");
  await staff.open(`/staff/patrons/${patron.id}/notes`);
  await staff.follow("Add note");
  await staff.fill({ Note: "Left an umbrella" });
  await staff.field("Alert the desk whenever the card is scanned").check();
  await staff.press("Save");
  await staff.inspect("patron-notes");

  await staff.open("/staff/check-out");
  await staff.scan("p1");
  await staff.sees("Alert: Left an umbrella");
  await staff.press("Lend until another day");
  await staff.fill({ "Due on": "2080-05-14" });
  await staff.press("Use this date");
  await staff.sees("The next copies are due 14 May 2080");
  await staff.scan("c2");
  await staff.sees(/^Due 14 May 2080$/);
  await staff.inspect("check-out-with-alert");
  await staff.press("Renew", staff.row("Harbors"));
  await staff.press("Change", staff.row("Harbors"));
  await staff.inspect("loan-changes");
  await staff.press("Take the renewal back");
  await staff.sees("14 May 2080", staff.row("Harbors"));
  await staff.press("Change", staff.row("Harbors"));
  await staff.fill({ "Due on": "2080-06-01", At: "12:30" });
  await staff.press("Set the due date");
  await staff.sees("1 Jun 2080, 12:30");
  await staff.press("Change", staff.row("River birds"));
  await staff.press("The patron claims it was returned");
  await staff.open("/staff/claims");
  await staff.sees("River birds");
  await staff.inspect("claims");

  await staff.open("/staff/loans?show=all");
  await staff.press("Postpone due dates");
  await staff.fill({ "Due from": "2080-06-01", "Due to": "2080-06-09" });
  await staff.press("Count the loans");
  await staff.sees("1 loan is due on those days.");
  await staff.press("Postpone them");
  await staff.sees("10 Jun 2080");

  await staff.open(`/staff/patrons/${patron.id}/fines`);
  await staff.press("Add credit");
  await staff.fill({ Amount: "5" });
  await staff.press("Record the payment");
  await staff.sees("This card is 4.50 in credit.");
  await staff.open(`/staff/patrons/${patron.id}/details`);
  await staff.press("Merge a duplicate");
  await staff.choose("The duplicate", "vale", "I. Vale");
  await staff.press("Merge them");
  await staff.sees("The card p2 (I. Vale) was merged into this one.");
  await staff.press("Block the card");
  await staff.fill({ Reason: "Rude to staff" });
  await staff.press("Block it");
  await staff.sees("The card is blocked.");

  await staff.open(`/staff/patrons/${patron.id}/loans`);
  await staff.press("Renew", staff.row("Harbors"));
  await staff.press("Renew anyway");
  await staff.fill({ Reason: "Exams" });
  await staff.press("Renew anyway");
  await staff.sees("Overridden: patron blocked");
  await staff.inspect("patron-loans");
  await staff.open("/staff/reports?report=overrides");
  await staff.sees("Exams");
});
