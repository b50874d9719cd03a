import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CLERK = "demo-clerk";

/** Barcodes of Central's copies. */
async function copies(ask, wanted) {
  const { branch } = await ask(
    `{ branch(code: "CENTRAL") { items(first: 100) { nodes { barcode status instance { availability { holds } } } } } }`,
  );
  return branch.items.nodes
    .filter(({ status, instance }) => status === wanted && !instance.availability.holds)
    .map(({ barcode }) => barcode);
}

async function atCentral(arrive, path) {
  const clerk = await arrive(path, CLERK);
  await clerk.field("This desk is at").selectOption({ label: "Central Library" });
  await clerk.page.reload();
  await clerk.settle();
  return clerk;
}

const loud = (clerk, text) => clerk.page.locator(".outcome.loud", { hasText: text }).first();

story("a scanner alone lends to one patron after another, and a refusal stays in sight", async ({ arrive, ask }) => {
  const [[first, second, third, fourth], [reference]] = [
    await copies(ask, "AVAILABLE"),
    await copies(ask, "REFERENCE"),
  ];
  const borrower = async (barcode) =>
    (await ask(`{ item(barcode: "${barcode}") { loan { patron { name } } } }`, CLERK)).item.loan?.patron.name;
  const clerk = await atCentral(arrive, "/staff/check-out");
  await clerk.scan("200002", first, reference, second, "200005", third, "no-such-card", fourth);
  await loud(clerk, "Not lent: scan a card first").waitFor();
  assert.deepEqual(await Promise.all([first, second, third, fourth, reference].map(borrower)), [
    "Demo Commuter",
    "Demo Commuter",
    "Demo Student",
    undefined,
    undefined,
  ]);

  await clerk.press("Lend anyway");
  await clerk.fill({ Reason: "Overnight" });
  await clerk.press("Lend anyway");
  assert.equal(await borrower(reference), "Demo Commuter");
  await clerk.scan("200002");
  await clerk.find("region", "Demo Commuter").waitFor();
  await clerk.inspect("check-out");
});

story("a check-in tells of a fine, a hold and a transit, and the fine is paid", async ({ arrive, ask }) => {
  const { patron } = await ask(`{ patron(cardNumber: "200001") { loans { nodes { item { barcode } } } } }`, CLERK);
  const [here, away] = await copies(ask, "AVAILABLE");
  for (const [barcode, code] of [
    [here, "CENTRAL"],
    [away, "RIVER"],
  ]) {
    const { item, branch } = await ask(`{ item(barcode: "${barcode}") { id } branch(code: "${code}") { id } }`);
    await ask(
      `mutation { holdPlace(input: { targetId: "${item.id}", pickupBranchId: "${branch.id}", cardNumber: "${code === "RIVER" ? "200005" : "200006"}" }) { hold { id } } }`,
      CLERK,
    );
  }
  const clerk = await atCentral(arrive, "/staff/holds");
  await clerk.row(here).waitFor();
  await clerk.inspect("holds-fetch");

  await clerk.follow("Check in");
  await clerk.scan(patron.loans.nodes[0].item.barcode, here, away, "nothing");
  for (const text of [
    "nothing was not checked in",
    "Send to Riverside Branch",
    "Hold shelf, for Demo Child",
    /Fine of \d/,
  ])
    await loud(clerk, text).waitFor();
  await clerk.inspect("check-in");
  await clerk.press("Slip", loud(clerk, "Hold shelf"));
  await clerk.sees("Central Library", clerk.view);
  await clerk.press("Close");

  await clerk.follow("Take payment");
  await clerk.inspect("patron-fines");
  await clerk.press("Take a payment");
  await clerk.fill({ Amount: "999" });
  await clerk.press("Record the payment");
  await clerk.field("Amount").and(clerk.page.locator("[aria-invalid=true]")).waitFor();
  await clerk.fill({ Amount: "0,30" });
  await clerk.press("Record the payment");
  await clerk.sees("0.30 GBP", clerk.page.getByRole("dialog", { name: "Receipt" }));
  await clerk.inspect("receipt");

  await clerk.open("/staff/holds/shelf");
  await clerk.row("Demo Child").waitFor();
  await clerk.inspect("holds-shelf");
  await clerk.field("This desk is at").selectOption({ label: "Riverside Branch" });
  await clerk.follow("On the way here");
  await clerk.row(away).waitFor();
});

story("a clerk marks a copy, and sees no more of a patron than the desk needs", async ({ arrive, ask }) => {
  const [barcode] = await copies(ask, "AVAILABLE");
  const clerk = await arrive("/staff", CLERK);
  await clerk.inspect("staff-clerk");
  await clerk.follow("Copies");
  await clerk.inspect("copies");
  await clerk.fill({ Barcode: barcode });
  await clerk.press("Go");
  await clerk.press("Mark it");
  await clerk.field("This copy is").selectOption("DAMAGED");
  await clerk.press("Save the mark");
  await clerk.sees("In repair");
  await clerk.inspect("copy");

  await clerk.follow("Patrons");
  await clerk.scan("200003");
  await clerk.sees("Overdue since");
  assert.deepEqual(await clerk.find("navigation", "Parts").getByRole("link").allInnerTexts(), [
    "Loans",
    "Holds",
    "Fines",
    "Notes",
  ]);
});

story("a book that the catalog lacks is entered at the desk, and lent", async ({ arrive, ask }) => {
  const [taken] = await copies(ask, "AVAILABLE");
  const clerk = await atCentral(arrive, "/staff/check-out");
  await clerk.follow("Copies");
  await clerk.press("Enter a book quickly");
  await clerk.fill({ Title: "Harbor walks", ISBN: "123", Barcode: taken });
  await clerk.press("Enter it");
  await clerk.sees("has this barcode");
  await clerk.fill({ Barcode: "QUICK-1" });
  await clerk.press("Enter it");
  await clerk.field("ISBN").and(clerk.page.locator("[aria-invalid=true]")).waitFor();
  await clerk.inspect("quick-entry");
  await clerk.fill({ ISBN: "" });
  await clerk.press("Enter it");
  await clerk.follow("Check out");
  await clerk.scan("200002", "QUICK-1");
  await clerk.row("Harbor walks").waitFor();
  assert.equal((await ask(`{ search(query: "harbor walks") { totalCount } }`)).search.totalCount, 1);
});
