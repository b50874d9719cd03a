import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServerAt } from "./demo-server.js";

const story = storiesOn(() => startDemoServerAt("2031-03-24T10:00:00Z"));
const LIBRARIAN = "demo-librarian";
const [MILL, UNKNOWN, NEW_PRINTING] = ["9780306406157", "9781861972712", "9780804429573"];

const piece = (visitor, name) => visitor.find("listitem", name);
const loud = (visitor, text) => visitor.page.locator(".outcome.loud", { hasText: text }).first();

story("a request is ordered within a budget, and its delivery is scanned in two parts", async ({ arrive, ask }) => {
  const librarian = await arrive("/staff/acquisitions/funds", LIBRARIAN);
  await librarian.follow("Add fund");
  await librarian.fill({ Name: "Wishes", Budget: "20" });
  await librarian.press("Save");
  await librarian.follow("Patrons’ requests");
  await librarian.inspect("purchase-requests");
  await librarian.follow("Order it", librarian.row("The mill on the Floss"));
  await librarian.field("Vendor").selectOption({ label: "Demo Booksellers" });
  await librarian.field("Fund").selectOption({ label: "Wishes (20.00 GBP left)" });
  await librarian.field("Deliver to").selectOption({ label: "Riverside Branch" });
  await librarian.fill({ ISBN: "123", "How many": "2", "Price of one": "7.50", "Vendor’s reference": "R-7" });
  await librarian.press("Add line");
  await librarian.field("Kind").selectOption("EQUIPMENT");
  await librarian.fill({ "What it is": "Book scanner", "Price of one": "80" });
  await librarian.sees("Total: 95.00 GBP");
  await librarian.press("Save the draft");
  await librarian.field("ISBN").and(librarian.page.locator("[aria-invalid=true]")).waitFor();
  await librarian.inspect("order-form");
  await librarian.fill({ ISBN: MILL });
  await librarian.press("Save the draft");
  const order = new URL(librarian.page.url()).pathname;
  await librarian.press("Place the order");
  await librarian.press("Place the order");
  await librarian.sees(/Wishes has 20.00.GBP left/, librarian.view);

  await librarian.open("/staff/acquisitions/funds");
  await librarian.follow("Edit Wishes");
  await librarian.fill({ Budget: "200" });
  await librarian.press("Save");
  await librarian.follow("What to buy next");
  await librarian.inspect("what-to-buy");
  await librarian.press("Order it", librarian.find("region", "The longest queues"));
  await librarian.follow("Demo Booksellers, R-7");
  await librarian.fill({ "Price of one": "5" });
  await librarian.press("Save the draft");
  await librarian.sees("for Demo Reader");
  await librarian.press("Place the order");
  await librarian.press("Place the order");
  await librarian.inspect("order");
  await librarian.press("The vendor’s copy");
  assert.doesNotMatch(await librarian.view.innerText(), /Demo Reader/);
  await librarian.press("Close");

  await librarian.follow("Take in a delivery");
  await librarian.scan(MILL, "MILL-1", MILL, MILL, "9780306406158");
  await loud(librarian, "9780306406158 was not recorded").waitFor();
  await loud(librarian, "Not added: more than were ordered").waitFor();
  await librarian.sees("2 of 2", librarian.row("The mill on the Floss"));
  await librarian.page.reload();
  await librarian.sees("A new work", piece(librarian, "The mill on the Floss"));
  await librarian.press("Remove", piece(librarian, "The mill on the Floss"));
  assert.equal(await librarian.field("Barcode").inputValue(), "MILL-1");
  await librarian.field("Call number").focus();
  await librarian.scan("823.8 ELI");
  await librarian.inspect("receiving");
  await librarian.press("Sign off the delivery");
  await loud(librarian, "for Demo Reader").or(loud(librarian, "Send to")).first().waitFor();
  await librarian.inspect("delivery");
  const { item } = await ask(
    `{ item(barcode: "MILL-1") { title callNumber price hold { patron { name } } } }`,
    LIBRARIAN,
  );
  assert.deepEqual(item, {
    title: "The mill on the Floss",
    callNumber: "823.8 ELI",
    price: "7.50",
    hold: { patron: { name: "Demo Reader" } },
  });

  await librarian.follow("Deliveries");
  await librarian.inspect("deliveries");
  await librarian.follow("Take in a delivery", librarian.row("R-7"));
  await librarian.scan(MILL, "MILL-1");
  await librarian.sees("A copy of a known edition", piece(librarian, "The mill on the Floss"));
  await librarian.press("Add without a scan", librarian.row("Book scanner"));
  await piece(librarian, "Book scanner").getByLabel("Kind").selectOption("SCANNER");
  await librarian.press("Sign off the delivery");
  await librarian.field("Barcode").and(librarian.page.locator("[aria-invalid=true]")).waitFor();
  await librarian.fill({ Barcode: "" });
  await librarian.press("Sign off the delivery");
  await librarian.find("link", "Set it up").waitFor();

  await librarian.open(order);
  await librarian.press("Cancel the rest");
  await librarian.press("Cancel the rest");
  await librarian.open("/staff/acquisitions/funds");
  const figures = (await librarian.row("Wishes").getByRole("cell").allTextContents()).slice(1, 5);
  assert.deepEqual(figures.map(parseFloat), [200, 0, 95, 105]);
  await librarian.inspect("funds");
  await librarian.follow("Orders");
  await librarian.inspect("orders");
});

story("a book with an ISBN that nobody knew fills the line that the librarian names", async ({ arrive, ask }) => {
  const librarian = await arrive("/staff/deliveries", LIBRARIAN);
  await librarian.follow("Take in a delivery", librarian.row("Cranford"));
  await librarian.scan("9780140430042");
  await loud(librarian, "Choose the line that it fills").waitFor();
  await librarian.press("Sign off the delivery");
  await librarian.sees("No line of the order fits this.", piece(librarian, "A copy"));
  await librarian.field("Line of the order").selectOption({ label: "Cranford" });
  await librarian.press("Sign off the delivery");
  await loud(librarian, "Hold shelf, for Demo Patron").waitFor();
  assert.equal((await ask(`{ instance(identifier: "9780140430042") { title } }`)).instance.title, "Cranford");
});

story("a gift becomes a new work, and a new edition of a known one", async ({ arrive, ask }) => {
  const librarian = await arrive("/staff/deliveries/new", LIBRARIAN);
  await librarian.scan(UNKNOWN);
  await loud(librarian, "Type its title").waitFor();
  await librarian.fill({ Title: "River birds", Author: "Okoro, Ada" });
  await librarian.page.keyboard.press("Enter");
  await librarian.scan(NEW_PRINTING);
  const second = librarian.view.getByRole("listitem").filter({ hasText: NEW_PRINTING });
  await second.getByLabel("Title").fill("Pride and prejudice");
  await second.getByLabel("Author").fill("Austen, Jane");
  await librarian.sees(/^A new edition of “Pride and prejudice/, second);
  await librarian.inspect("receiving-gift");
  await librarian.press("Sign off the delivery");
  await librarian.sees("A new work", librarian.row("River birds"));
  const editions = async (isbn) =>
    (await ask(`{ instance(identifier: "${isbn}") { work { instances { totalCount } } } }`)).instance.work.instances
      .totalCount;
  assert.equal(await editions(UNKNOWN), 1);
  assert.ok((await editions(NEW_PRINTING)) > 1);
});

story("what the library's books cite and it lacks is a step from an order", async ({ arrive, ask }) => {
  const { search } = await ask(`{ search(query: "mansfield park", first: 1) { nodes { work { id } } } }`);
  const librarian = await arrive(`/staff/edit/${search.nodes[0].work.id}/bibliography`, LIBRARIAN);
  await librarian.fill({ "The list of works cited": "Okoro, A. (2001). A book that nobody has. Demo Press." });
  await librarian.press("Find the matches");
  await librarian.open("/staff/acquisitions/suggestions");
  await librarian.sees("1 work", librarian.row("nobody has"));
  await librarian.inspect("most-cited");
  await librarian.follow("Order it", librarian.row("nobody has"));
  assert.match(await librarian.field("Title").inputValue(), /A book that nobody has/);
});

story("a request is declined with a reason that its patron reads", async ({ arrive, ask, arrange }) => {
  await arrange("demo-patron", "purchaseRequestCreate", `title: "A rare atlas"`);
  const librarian = await arrive("/staff/acquisitions/requests", LIBRARIAN);
  await librarian.press("Decline", librarian.row("A rare atlas"));
  await librarian.fill({ Reason: "It is out of print." });
  await librarian.press("Decline the request");
  const { patron } = await ask(`{ patron { notices(first: 1) { nodes { body } } } }`, "demo-patron");
  assert.match(patron.notices.nodes[0].body, /It is out of print/);
});

story("a late issue is claimed and then comes, and a subscription is entered", async ({ arrive, ask }) => {
  const librarian = await arrive("/staff/journals", LIBRARIAN);
  await librarian.press("Claim");
  await librarian.press("Claim");
  await librarian.sees("Claimed 24 Mar 2031");
  await librarian.inspect("journals");
  await librarian.follow("Add subscription");
  await librarian.choose("Journal", "philosophical transactions", /Journal/);
  await librarian.field("Branch").selectOption({ label: "Campus Library" });
  await librarian.field("It comes").selectOption("QUARTERLY");
  await librarian.fill({ "First issue due on": "2031-04-01", "Its volume": "12", "Its number": "2" });
  await librarian.inspect("subscription-form");
  await librarian.press("Save");

  const clerk = await arrive("/staff/journals", "demo-clerk");
  assert.equal(await clerk.find("button", "Claim").count(), 0);
  await clerk.press("Receive");
  await clerk.fill({ Barcode: "ISSUE-2" });
  await clerk.press("Make it a copy");
  await clerk.sees("No issue is late.");
  await clerk.row("Campus Library").getByRole("link").click();
  await clerk.sees("Expected", clerk.row("Vol. 12, no. 2"));
  await clerk.press("Receive an extra issue");
  await clerk.fill({ "Its cover says": "Index 2030", Barcode: "ISSUE-X" });
  await clerk.press("Make it a copy");
  await clerk.inspect("subscription");
  const { item } = await ask(`{ item(barcode: "ISSUE-X") { volume branch { code } } }`);
  assert.deepEqual(item, { volume: "Index 2030", branch: { code: "CAMPUS" } });
});
