import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CLERK = "demo-clerk";
const LIBRARIAN = "demo-librarian";

const idOfBranch = async (ask, code) => (await ask(`{ branch(code: "${code}") { id } }`)).branch.id;

/** Enters a title with copies at Central, and gives the id of its work. */
async function stock({ ask, arrange }, title, barcodes, more = "") {
  const { instance } = await arrange(
    LIBRARIAN,
    "briefRecordCreate",
    `title: "${title}"`,
    "instance { id work { id } }",
  );
  const place = `instanceId: "${instance.id}", branchId: "${await idOfBranch(ask, "CENTRAL")}"`;
  for (const barcode of barcodes) await arrange(LIBRARIAN, "itemCreate", `${place}, barcode: "${barcode}", ${more}`);
  return instance.work.id;
}

const loanOf = async (ask, barcode) =>
  (await ask(`{ item(barcode: "${barcode}") { loan { renewals patron { name } branch { code } } } }`, CLERK)).item.loan;

story("a check-in follows a choice of branch and of day, which outlast a visit to another page", async (library) => {
  const { arrive, ask, arrange } = library;
  await stock(library, "Book drop", ["DROP-1"]);
  const [lentAt, returnedOn] = [5, 3].map((days) => new Date(Date.now() - days * 86_400_000).toISOString());
  const lending = `barcode: "DROP-1", cardNumber: "200002", at: "${lentAt}"`;
  const { loan } = await arrange(CLERK, "loanCheckOut", lending, "loan { id }");

  const clerk = await arrive("/staff/check-in", CLERK);
  await clerk.press("Returned earlier");
  await clerk.fill({ "Returned on": returnedOn.slice(0, 10) });
  await clerk.press("Use this date");
  await clerk.scan("unknown-1");
  await clerk.sees("unknown-1 was not checked in");
  await clerk.follow("Patrons");
  await clerk.follow("Check in");
  await clerk.sees("unknown-1 was not checked in");

  await clerk.field("This desk is at").selectOption({ label: "Central Library" });
  await clerk.field("This desk is at").focus();
  await clerk.scan("DROP-1");
  await clerk.sees("Returned by Demo Commuter");
  await clerk.inspect("check-in-earlier");
  const { node } = await ask(`{ node(id: "${loan.id}") { ... on Loan { returnedAt } } }`, LIBRARIAN);
  assert.ok(Date.now() - Date.parse(node.returnedAt) > 86_400_000);
});

story("a warning keeps its slip through a reload, and a scan that was cut short is told", async (library) => {
  const work = await stock(library, "Travelling", ["AWAY-1"]);
  const pickup = `pickupBranchId: "${await idOfBranch(library.ask, "RIVER")}"`;
  await library.arrange(CLERK, "holdPlace", `targetId: "${work}", cardNumber: "200002", ${pickup}`);
  const clerk = await library.arrive("/staff/check-in", CLERK);
  await clerk.field("This desk is at").selectOption({ label: "Central Library" });
  await clerk.scan("AWAY-1");
  await clerk.sees("Send to Riverside Branch");
  const release = await clerk.holdMutations();
  const sent = clerk.page.waitForRequest((request) => "idempotency-key" in request.headers());
  await clerk.scan("LATE-1");
  await sent;
  await clerk.page.reload();
  release();
  await clerk.sees("LATE-1 may not have been recorded");
  await clerk.press("Slip");
  await clerk.sees("Travelling", clerk.view);
  await clerk.press("Close");

  await clerk.press("Sign out");
  await clerk.sees("You are signed out.");
  assert.doesNotMatch(await clerk.page.evaluate(() => JSON.stringify(sessionStorage)), /Travelling/);
});

story("a scan closes a slip, is refused over an override, and the override names its patron", async (library) => {
  const { arrive, ask } = library;
  await stock(library, "Slips", ["SLIP-1"]);
  await stock(library, "More slips", ["SLIP-2", "SLIP-3"]);
  await stock(library, "Atlas", ["ATLAS-1"], "referenceOnly: true");
  const clerk = await arrive("/staff/check-out", CLERK);
  await clerk.scan("200002", "SLIP-1");
  await clerk.press("Slip", clerk.find("log", "Scans"));
  await clerk.scan("SLIP-2");
  await clerk.row("More slips").waitFor();

  await clerk.scan("ATLAS-1", "200005");
  await clerk.sees("Demo Student", clerk.find("group", "At the desk"));
  await clerk.press("Lend anyway");
  await clerk.find("heading", "Lend “Atlas” to Demo Commuter").waitFor();
  await clerk.fill({ Reason: "Overnight" });
  await clerk.scanAtSpeed("SLIP-3");
  await clerk.sees("SLIP-3 was not recorded", clerk.view);
  assert.equal(await clerk.field("Reason").inputValue(), "Overnight");
  assert.deepEqual([await loanOf(ask, "ATLAS-1"), await loanOf(ask, "SLIP-3")], [null, null]);

  await clerk.press("Close");
  await clerk.press("Finish");
  await clerk.seesNo(/Demo (Commuter|Student)/);
});

story("a clerk's hold is for the scanned card at its branch, and leaves no dead step behind", async (library) => {
  const work = await stock(library, "Wanted", ["WANT-1"]);
  const clerk = await library.arrive("/staff", CLERK);
  await clerk.open(`/${work}`);
  await clerk.follow("Hold any edition");
  await clerk.field("Card number").waitFor();
  await clerk.scan("200005");
  await clerk.sees("The hold is placed.");
  const { patron } = await library.ask(
    `{ patron(cardNumber: "200005") { branch { id } holds { nodes { title pickupBranch { id } } } } }`,
    CLERK,
  );
  assert.deepEqual(patron.holds.nodes.find(({ title }) => title === "Wanted").pickupBranch, patron.branch);
  await clerk.page.goBack();
  await clerk.page.waitForURL("/staff");
});

story("a scan fills a field without saving its form, and replaces the last one", async (library) => {
  await stock(library, "Labelled", ["LABEL-1"]);
  const librarian = await library.arrive("/staff/patrons", LIBRARIAN);
  await librarian.scan("200002");
  await librarian.page.waitForURL(/q=200002$/);
  await librarian.settle();
  await librarian.scan("200005");
  await librarian.page.waitForURL(/q=200005$/);

  await librarian.follow("Demo Student");
  await librarian.follow("Details");
  await librarian.fill({ "Card number": "" });
  await librarian.scan("LABEL-1");
  await librarian.settle();
  assert.equal(await librarian.page.locator("[aria-invalid=true]").count(), 0);
  await librarian.press("Save");
  await librarian.sees("This number is the barcode of a copy.");
});

story("a double click renews once, and the loans keep their places", async (library) => {
  const { arrive, ask, arrange } = library;
  for (const number of [1, 2]) {
    await stock(library, `Renewable ${number}`, [`RENEW-${number}`]);
    await arrange(CLERK, "loanCheckOut", `barcode: "RENEW-${number}", cardNumber: "200004"`);
  }
  const clerk = await arrive("/staff/check-out", CLERK);
  await clerk.scan("200004");
  await clerk.row("Renewable 1").waitFor();
  const titles = () => clerk.find("table", "Loans").locator(".title").allInnerTexts();
  const before = await titles();
  await clerk.find("button", "Renew", clerk.row("Renewable 1")).dblclick();
  await clerk.sees("Renewed until");
  assert.deepEqual(await titles(), before);
  await clerk.press("Renew", clerk.row("Renewable 1"));
  await clerk.sees("It has just been renewed.");
  assert.deepEqual([(await loanOf(ask, "RENEW-1")).renewals, (await loanOf(ask, "RENEW-2")).renewals], [1, 0]);
});

// It is the last, since it leaves the clerk at another branch.
story("scans follow a clerk who is moved, and a branch whose code changes", async (library) => {
  const { arrive, ask, arrange } = library;
  await stock(library, "Moving", ["MOVE-1"]);
  await stock(library, "Moving on", ["MOVE-2"]);
  const clerk = await arrive("/staff/check-out", CLERK);
  const { viewer } = await ask("{ viewer { id } }", CLERK);
  await arrange(LIBRARIAN, "staffUpdate", `accountId: "${viewer.id}", branchCode: "RIVER"`);
  await clerk.scan("200005", "MOVE-1");
  await clerk.row("Moving").waitFor();
  assert.equal((await loanOf(ask, "MOVE-1")).branch.code, "RIVER");

  await arrange(LIBRARIAN, "branchUpdate", `branchId: "${await idOfBranch(ask, "RIVER")}", code: "BANK"`);
  await clerk.scan("MOVE-2");
  await clerk.row("Moving on").waitFor();
  assert.equal((await loanOf(ask, "MOVE-2")).branch.code, "BANK");
});
