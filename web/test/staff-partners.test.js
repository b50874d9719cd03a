import assert from "node:assert/strict";
import { after, before } from "node:test";

import { eventually, storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const [CLERK, ADMIN] = ["demo-clerk", "demo-admin"];
const ISBN = "9780306406157";

/** A second library, whose admin works through the API. */
let harbor;
before(async () => (harbor = await startDemoServer()));
after(() => harbor?.stop());

async function post(query, token) {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(new URL("graphql", harbor.url), {
    method: "POST",
    headers,
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

async function atHarbor(query) {
  const input = `{ username: "${ADMIN}", password: "${harbor.passwords[ADMIN]}" }`;
  harbor.token ??= (await post(`mutation { sessionCreate(input: ${input}) { token } }`)).sessionCreate.token;
  return post(query, harbor.token);
}

async function doAtHarbor(mutation, input, fields = "") {
  const payload = (await atHarbor(`mutation { ${mutation}(input: { ${input} }) { ${fields} errors { message } } }`))[
    mutation
  ];
  assert.deepEqual(payload.errors, []);
  return payload;
}

/** The latest loan of one side, once the other server's message has brought it to a status. */
function onceItIs(ask, side, status) {
  return eventually(async () => {
    const { interloans } = await ask(`{ interloans(side: ${side}, first: 1) { nodes { id status title } } }`, CLERK);
    return interloans.nodes.find((loan) => loan.status === status);
  });
}

const refusedField = (visitor, label) =>
  visitor.field(label).and(visitor.page.locator("[aria-invalid=true]")).waitFor();

story("an admin lists a partner, tries it, and exchanges tokens with it", async ({ arrive, ask, server }) => {
  const { patron } = await atHarbor(`{ patron(cardNumber: "200002") { id } }`);
  const addresses = `sruUrl: "${server.url}sru", interloanUrl: "${server.url}interloans"`;
  const { partner } = await doAtHarbor(
    "partnerCreate",
    `name: "Town library", ${addresses}, lends: true, borrows: true, cardId: "${patron.id}"`,
    "partner { id }",
  );
  const { token } = await doAtHarbor("partnerTokenCreate", `partnerId: "${partner.id}"`, "token");

  const admin = await arrive("/staff/partners", ADMIN);
  await admin.follow("Add partner");
  await admin.field("It lends to this library").check();
  await admin.field("It borrows from this library").check();
  await admin.fill({
    Name: "Harbor library",
    "Address for searches": `${harbor.url}sru`,
    "Address for requests": `${harbor.url}interloans`,
    "The token that it gave you": token,
  });
  await admin.press("Save");
  await refusedField(admin, "Its card");
  assert.ok(!(await admin.page.evaluate(() => JSON.stringify(sessionStorage))).includes(token));
  await admin.choose("Its card", "commuter", "Demo Commuter");
  await admin.inspect("partner-form");
  await admin.press("Save");
  await admin.sees("Still needs a token for it");
  await admin.press("Try");
  await admin.fill({ "Words to search for": "darwin" });
  await admin.press("Search");
  await admin.sees(/It answers, and has \d+ records/);
  await admin.press("Close");
  await admin.press("Token");
  await admin.press("Make a token");
  await admin.inspect("partner-token");
  await doAtHarbor(
    "partnerUpdate",
    `partnerId: "${partner.id}", token: "${await admin.view.locator("code").last().textContent()}"`,
  );
  await admin.press("Close");

  await admin.follow("Edit Harbor library");
  await admin.press("Save");
  await admin.sees("Between the servers");
  await admin.inspect("partners");
  assert.deepEqual((await ask(`{ partners { nodes { hasTokenToSend } } }`, ADMIN)).partners.nodes, [
    { hasTokenToSend: true },
  ]);
});

story("a cataloger finds a record at the partner by ISBN or title, and copies it in", async ({ arrive, ask }) => {
  const { work } = await doAtHarbor("workCreate", `title: "Tides of the harbor", languages: ["eng"]`, "work { id }");
  const { instance } = await doAtHarbor(
    "instanceCreate",
    `workId: "${work.id}", identifiers: [{ scheme: ISBN, value: "${ISBN}" }], extent: "210 pages"`,
    "instance { id }",
  );
  const { branch } = await atHarbor(`{ branch(code: "CENTRAL") { id } }`);
  await doAtHarbor("itemCreate", `instanceId: "${instance.id}", branchId: "${branch.id}", barcode: "H-1"`);

  const cataloger = await arrive("/staff/add?title=tides+harbor", "demo-cataloger");
  await cataloger.sees(ISBN, cataloger.find("region", "At Harbor library"));
  await cataloger.open("/staff/add");
  await cataloger.scan(ISBN);
  await cataloger.sees("210 pages", cataloger.row("Tides of the harbor"));
  await cataloger.inspect("add-from-partner");
  await cataloger.press("Copy this record");
  await cataloger.sees("The library has no copy of it yet.");
  const copied = await ask(`{ instance(identifier: "${ISBN}") { title sourceRecords { source } } }`, "demo-cataloger");
  assert.deepEqual(copied.instance, { title: "Tides of the harbor", sourceRecords: [{ source: "Harbor library" }] });
  await cataloger.open("/staff/add?title=tides+harbor");
  await cataloger.find("link", "Already in the catalog").waitFor();
});

story("the desk borrows a title for a patron, lends it and sends it back", async ({ arrive, ask }) => {
  const clerk = await arrive("/staff/interloans", CLERK);
  await clerk.press("Request for a patron");
  await clerk.fill({ "Card number": "200004", Title: "Tides of the harbor", ISBN });
  await clerk.inspect("interloan-desk-request");
  await clerk.press("Make the request");
  const asked = await onceItIs(atHarbor, "LENDER", "REQUESTED");
  await doAtHarbor("interloanShip", `interloanId: "${asked.id}", barcode: "H-1"`);
  await onceItIs(ask, "BORROWER", "SHIPPED");

  await clerk.page.reload();
  await clerk.sees("On its way here");
  await clerk.inspect("interloans-borrowing");
  await clerk.press("Receive");
  await clerk.fill({ Barcode: "H-1" });
  await clerk.press("Receive it");
  await clerk.sees(/for Demo Scholar\. Its barcode is H-1/);
  const { item } = await ask(`{ item(barcode: "H-1") { hold { pickupBranch { id } } } }`, CLERK);
  await ask(
    `mutation { loanCheckIn(input: { barcode: "H-1", branchId: "${item.hold.pickupBranch.id}" }) { item { id } } }`,
    CLERK,
  );
  await clerk.press("Lend");
  await clerk.press("Lend it");
  await clerk.sees("With the patron");
  await clerk.follow("Tides of the harbor");
  await clerk.inspect("interloan");

  await clerk.follow("Check in");
  await clerk.scan("H-1");
  await clerk.sees("Returned by Demo Scholar");
  await clerk.sees("Send back to Harbor library");
  await clerk.follow("Interlibrary loans");
  await clerk.sees("To send back");
  await clerk.press("Send back");
  await clerk.press("Send back");
  await onceItIs(atHarbor, "LENDER", "SENT_BACK");
  await clerk.follow("Finished");
  await clerk.sees("Sent back", clerk.row("Tides of the harbor"));
});

story(
  "the desk ships what a partner asks for, and declines a request that came by mail",
  async ({ arrive, ask, arrange }) => {
    const { branch, instance } = await ask(
      `{ branch(code: "CENTRAL") { id items(first: 100) { nodes { barcode status } } } instance(identifier: "${ISBN}") { id } }`,
    );
    const wanted = { title: "Tides of the harbor", barcode: "T-1" };
    await arrange(
      CLERK,
      "itemCreate",
      `instanceId: "${instance.id}", branchId: "${branch.id}", barcode: "${wanted.barcode}"`,
    );
    const another = branch.items.nodes.find(({ status }) => status === "AVAILABLE");
    const town = (await atHarbor("{ partners { nodes { id } } }")).partners.nodes[0].id;
    await doAtHarbor(
      "interloanRequest",
      `partnerId: "${town}", title: "${wanted.title}", isbn: "${ISBN}", cardNumber: "200004"`,
    );
    await onceItIs(ask, "LENDER", "REQUESTED");

    const clerk = await arrive("/staff", CLERK);
    await clerk.follow("Copies to ship to partners");
    await clerk.inspect("interloans-lending");
    await clerk.follow(wanted.title);
    await clerk.row(wanted.barcode).waitFor();
    await clerk.inspect("interloan-to-ship");
    await clerk.press("Ship");
    await clerk.scan(another.barcode);
    await refusedField(clerk, "Barcode");
    await clerk.field("Do it anyway").check();
    await clerk.press("Ship this copy");
    await onceItIs(atHarbor, "BORROWER", "SHIPPED");
    await clerk.press("Slip");
    await clerk.sees(another.barcode, clerk.view);
    await clerk.press("Close");
    await clerk.press("It is back");
    await clerk.press("It is back");
    assert.equal((await ask(`{ item(barcode: "${another.barcode}") { loan { id } } }`, CLERK)).item.loan, null);

    await clerk.open("/staff/interloans/lending");
    await clerk.press("Enter a partner’s request");
    await clerk.fill({ Title: "A book that nobody has" });
    await clerk.press("Enter the request");
    await clerk.follow("A book that nobody has");
    await clerk.sees("Write to it yourself");
    await clerk.press("Decline");
    await clerk.fill({ Reason: "We do not own it." });
    await clerk.press("Record the refusal");
    await clerk.sees("We do not own it.");
    await onceItIs(ask, "LENDER", "DECLINED");
  },
);
