import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

import { storiesOn } from "./browser.js";
import { startDemoServerAt } from "./demo-server.js";

const story = storiesOn(() => startDemoServerAt("2031-03-24T10:00:00Z"));
const [CLERK, LIBRARIAN, ADMIN] = ["demo-clerk", "demo-librarian", "demo-admin"];

const paper = (visitor, text) => visitor.view.getByRole("listitem").filter({ hasText: text }).first();

async function account(ask) {
  return (await ask(`{ patron { balance printCreditLeft } }`, "demo-patron")).patron;
}

async function atStation(arrive, username) {
  const visitor = await arrive("/staff/printing", username);
  await visitor.field("This desk is at").selectOption({ label: "Central Library" });
  await visitor.page.reload();
  await visitor.settle();
  return visitor;
}

story(
  "a card releases a job, which is printed by hand and refunded when it comes out wrong",
  async ({ arrive, ask }) => {
    const clerk = await atStation(arrive, CLERK);
    await clerk.follow("Paper queue");
    await clerk.row("Blank page.pdf").waitFor();
    assert.equal(await clerk.find("button", "Release").count(), 0);
    await clerk.inspect("print-queue");
    await clerk.follow("Release and pickup");
    await clerk.scan("200002");
    await clerk.sees("Nothing waits on this card.");
    await clerk.scan("no-such-card");
    await clerk.sees("No card has the number no-such-card");
    await clerk.find("region", "Demo Commuter").waitFor({ state: "hidden" });
    await clerk.press("Seen");

    await clerk.scan("demo-patron");
    await clerk.press("Release", clerk.row("Blank page.pdf"));
    await clerk.sees("0.10 GBP from free credit, 0.00 GBP charged to the card.");
    await clerk.sees("1.90 GBP of free credit left");
    assert.equal(await clerk.find("button", "Accept").count(), 0);
    await clerk.inspect("print-station");
    const [download] = await Promise.all([clerk.page.waitForEvent("download"), clerk.press("Get the file")]);
    assert.match(await readFile(await download.path(), "utf8"), /^%PDF/);
    await clerk.press("It is printed");
    await clerk.press("It went wrong");
    await clerk.fill({ Reason: "The toner ran out." });
    await clerk.press("Refund the job");
    await clerk.sees("It failed, and costs nothing.");
    assert.equal((await account(ask)).printCreditLeft, "2.00");
  },
);

story("a 3D job is reviewed, priced, printed, and paid at its pickup", async ({ arrive, ask }) => {
  const before = await account(ask);
  const librarian = await atStation(arrive, LIBRARIAN);
  await librarian.follow("3D jobs");
  await librarian.inspect("print-objects");
  await librarian.press("Accept", librarian.row("Game token.stl"));
  await librarian.fill({ Price: "4.50" });
  await librarian.press("Accept the job");
  const reader = await arrive("/account/printing", "demo-patron");
  await reader.sees("It costs more", reader.row("Game token.stl"));
  await reader.press("Agree to the price");
  await librarian.page.reload();
  await librarian.press("It is printed");
  await librarian.sees("Game token.stl", librarian.find("region", "Ready for pickup"));

  const clerk = await atStation(arrive, CLERK);
  await clerk.scan("demo-patron");
  await clerk.press("Hand over");
  await clerk.sees("2.00 GBP from free credit, 2.50 GBP charged to the card.");
  assert.equal((await account(ask)).balance, (Number(before.balance) + 2.5).toFixed(2));

  await librarian.follow("Ended jobs");
  await librarian.find("button", "It went wrong", librarian.row("Game token.stl")).waitFor();
});

story("an application becomes a card with a letter, and a second one is declined", async ({ arrive, ask, arrange }) => {
  const { branch, patron } = await ask(
    `{ branch(code: "RIVER") { id } patron(cardNumber: "200001") { id } }`,
    LIBRARIAN,
  );
  await arrange(LIBRARIAN, "patronUpdate", `patronId: "${patron.id}", email: "reader@example.org"`);
  const again = `familyName: "Again", street: "2 Example Street", town: "Demo Town", email: "reader@example.org"`;
  await arrange(undefined, "cardApplicationSubmit", `${again}, branchId: "${branch.id}"`);

  const librarian = await arrive("/staff", LIBRARIAN);
  await librarian.follow("Applications for a card");
  await librarian.find("link", "Demo Reader", paper(librarian, "They may have a card already")).waitFor();
  await librarian.inspect("applications");
  await librarian.press("Decline", paper(librarian, "Again"));
  await librarian.fill({ Reason: "You have a card." });
  await librarian.press("Decline the application");

  await librarian.press("Approve", paper(librarian, "Demo Applicant"));
  await librarian.field("Category").selectOption({ label: "Adult" });
  await librarian.fill({ "Card number": "200002" });
  await librarian.press("Make the card");
  await librarian.field("Card number").and(librarian.page.locator("[aria-invalid=true]")).waitFor();
  await librarian.inspect("application-approval");
  await librarian.fill({ "Card number": "290001" });
  await librarian.press("Make the card");
  await librarian.sees("9 Example Street", librarian.view);
  await librarian.inspect("card-letter");
  const code = () => librarian.view.locator('dt:text-is("Code") + dd').textContent();
  const first = await code();
  await librarian.page.emulateMedia({ media: "print" });
  assert.match(
    await librarian.page.locator("body").innerText(),
    /^\s*DEMO LIBRARY, CENTRAL LIBRARY\s+Your library card\s/i,
  );
  await librarian.page.emulateMedia({ media: "screen" });
  await librarian.press("Close");

  await librarian.follow("Approved");
  await librarian.press("Write the letter again");
  await librarian.press("Write the letter again");
  assert.notEqual(await code(), first);
  assert.equal((await ask(`{ patron(cardNumber: "290001") { name } }`, CLERK)).patron.name, "Demo Applicant");
  await (await arrive("/staff/applications", CLERK)).sees("Not for this account");
});

story("a form is designed, and an answer to it is read and replied to", async ({ arrive, ask, arrange }) => {
  const librarian = await arrive("/staff/forms", LIBRARIAN);
  await librarian.follow("Add form");
  await librarian.fill({ Name: "Home delivery", Question: "Can you come to the door?" });
  await librarian.field("The answer is").selectOption("YES_NO");
  await librarian.field("It must be answered").check();
  await librarian.press("Add question");
  await librarian.fill({ Question: "Which days?" });
  await librarian.field("The answer is").selectOption("CHOICES");
  await librarian.fill({ Choices: "Monday\n\n<b>Friday</b>\n" });
  await librarian.press("Move up", librarian.find("group", "question 2"));
  await librarian.field("People with no card may fill it in").check();
  await librarian.inspect("form-designer");
  await librarian.press("Save");
  await librarian.inspect("staff-forms");
  const { forms } = await ask(`{ forms { nodes { id fields { key label kind isRequired choices } } } }`);
  const [{ id, fields }] = forms.nodes;
  assert.deepEqual(fields, [
    { key: "q1", label: "Which days?", kind: "CHOICES", isRequired: false, choices: ["Monday", "<b>Friday</b>"] },
    { key: "q2", label: "Can you come to the door?", kind: "YES_NO", isRequired: true, choices: [] },
  ]);

  const values = `[{ key: "q1", value: "<b>Friday</b>" }, { key: "q2", value: "false" }]`;
  const { reference } = await arrange(
    undefined,
    "formAnswerSubmit",
    `formId: "${id}", values: ${values}, guestName: "Demo Guest"`,
    "reference",
  );
  await librarian.press("Delete", librarian.row("Home delivery"));
  await librarian.press("Delete");
  await librarian.open("/staff/applications/answers");
  const answer = paper(librarian, "Demo Guest");
  assert.deepEqual(await answer.getByRole("definition").allTextContents(), ["<b>Friday</b>", "No"]);
  await librarian.inspect("answers");
  await librarian.press("Reply and close", answer);
  await librarian.fill({ Reply: "We come on Friday." });
  await librarian.press("Close the answer");
  await librarian.follow("Done");
  await librarian.sees("We come on Friday.");
  assert.equal((await ask(`{ formAnswer(id: "${reference}") { status } }`, LIBRARIAN)).formAnswer.status, "DONE");
});

story("a student is confirmed, and the librarian sees a patron's services", async ({ arrive, ask, arrange }) => {
  const { patron, schools } = await ask(`{ patron { id } schools { nodes { id } } }`, "demo-patron");
  await arrange(
    "demo-patron",
    "enrollmentCreate",
    `patronId: "${patron.id}", schoolId: "${schools.nodes[0].id}", studentNumber: "S2002"`,
  );
  const librarian = await arrive("/staff/applications/students", LIBRARIAN);
  await librarian.inspect("students");
  await librarian.press("Confirm", librarian.row("S2002"));
  const { enrollments } = (await ask(`{ patron { enrollments { nodes { isConfirmed } } } }`, "demo-patron")).patron;
  assert.deepEqual(enrollments.nodes, [{ isConfirmed: true }]);
  await librarian.open(`/staff/patrons/${patron.id}/bookings`);
  await librarian.row("Book club").waitFor();
  await librarian.inspect("patron-bookings");
  await librarian.follow("Requests");
  await librarian.row("Cranford").waitFor();
  await librarian.follow("Printing");
  await librarian.row("Game token.stl").waitFor();
});

story("an admin sets the limits, a service area and a printer's address", async ({ arrive, ask, server }) => {
  const admin = await arrive("/staff/services", ADMIN);
  await admin.follow("Edit England");
  await admin.fill({ "Towns and villages": "Demo Town\nDemo Village" });
  await admin.press("Save");
  await admin.sees("Demo Town, Demo Village");
  await admin.fill({ "Free printing": "5", "Largest file": "9000" });
  await admin.press("Save");
  await admin.field("Largest file").and(admin.page.locator("[aria-invalid=true]")).waitFor();
  await admin.fill({ "Largest file": "10" });
  await admin.field("Budget years start in").selectOption({ label: "April" });
  await admin.press("Save");
  await admin.inspect("service-settings");
  assert.deepEqual(
    (await ask(`{ serviceSettings { monthlyPrintCredit maxUploadBytes budgetYearStartMonth } }`)).serviceSettings,
    {
      monthlyPrintCredit: "5.00",
      maxUploadBytes: 10 * 1024 * 1024,
      budgetYearStartMonth: 4,
    },
  );

  await admin.follow("Equipment");
  await admin.press("Address", admin.row("Laser printer"));
  await admin.fill({ Address: "the one by the door" });
  await admin.press("Save");
  await admin.field("Address").and(admin.page.locator("[aria-invalid=true]")).waitFor();
  await admin.fill({ Address: `ipp://${server.url.host}/ipp/print` });
  await admin.press("Save");
  await admin.seesNo("worked by staff", admin.row("Laser printer"));

  const librarian = await arrive("/staff/services", LIBRARIAN);
  await librarian.sees("5.00 GBP a month on each card");
  assert.equal(await librarian.find("link", "Partners").count(), 0);
});
