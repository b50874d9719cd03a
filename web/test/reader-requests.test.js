import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);

const TWO_PAGES = `%PDF-1.4
1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
2 0 obj <</Type /Pages /Kids [3 0 R 4 0 R] /Count 2>> endobj
3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>> endobj
4 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>> endobj
trailer <</Root 1 0 R>>
%%EOF
`;

story("a reader uploads a file, learns its price, and sees what the credit paid", async ({ arrive, ask, arrange }) => {
  const reader = await arrive("/print", "demo-patron");
  const choose = (name, text) =>
    reader.field("File").setInputFiles({ name, mimeType: "application/pdf", buffer: Buffer.from(text) });
  await choose("notes.pdf", "Only a text with the wrong name.");
  await reader.press("Count the pages");
  await reader.sees("The file is not a PDF");
  await reader.inspect("print");

  await choose("essay & notes.pdf", TWO_PAGES);
  await reader.press("Count the pages");
  await reader.sees("2 pages");
  await reader.sees("Laser printer: 0.20 GBP");
  await reader.fill({ Copies: "4" });
  await reader.field("In color").check();
  await reader.sees("Laser printer: 2.40 GBP");
  await reader.inspect("print-order");
  await reader.press("Put it in the queue");
  await reader.sees("2.40 GBP, or 0.40 GBP if it is paid for before your other jobs");
  await reader.inspect("print-queued");

  const { patron } = await ask(`{ patron { cardNumber printJobs { nodes { id } } } }`, "demo-patron");
  await arrange(
    "demo-clerk",
    "printJobRelease",
    `printJobId: "${patron.printJobs.nodes.at(-1).id}", cardNumber: "${patron.cardNumber}"`,
  );
  await reader.follow("My print jobs and files");
  await reader.sees("2.00 GBP of it free", reader.row("essay & notes.pdf"));
  await reader.press("Cancel job", reader.row("Blank page.pdf"));
  const files = reader.find("table", "Files in no queue");
  await reader.sees("Blank page.pdf", files);
  await reader.inspect("account-printing");
  await reader.press("Delete", files);
  await reader.press("Delete");
  await files.waitFor({ state: "detached" });
});

story(
  "a guest applies for a card, and signs in with the password that its letter let them choose",
  async ({ arrive, ask, arrange }) => {
    const guest = await arrive("/");
    await guest.follow("Get a library card");
    await guest.fill({
      "Given name": "Mary Ann",
      "Family name": "Evans",
      "Street and number": "1 Mill Lane",
      Town: "Lyon",
    });
    await guest.field("The branch you will use most").selectOption({ label: "Riverside Branch" });
    await guest.press("Apply");
    await guest.sees("The address is outside what the library serves");
    assert.equal(await guest.field("Town").getAttribute("aria-invalid"), "true");
    await guest.inspect("join");
    await guest.page.reload();
    await guest.fill({ Town: "Demo Town" });
    await guest.press("Apply");
    await guest.sees("Your application has been sent.");
    await guest.inspect("join-sent");

    const reference = await guest.page.locator("main strong").textContent();
    const { patronCategories } = await ask(`{ patronCategories { nodes { id code } } }`, "demo-librarian");
    const adult = patronCategories.nodes.find(({ code }) => /^adult$/i.test(code));
    const { letter, patron } = await arrange(
      "demo-librarian",
      "cardApplicationApprove",
      `cardApplicationId: "${reference}", categoryId: "${adult.id}"`,
      "letter { lines { label text } } patron { cardNumber }",
    );
    await guest.follow("choose your password");
    await guest.fill({
      Code: letter.lines.find(({ label }) => label === "Code").text,
      "New password": "a mill on a river",
    });
    await guest.inspect("join-password");
    await guest.press("Set the password");
    await guest.fill({ "Card number or username": patron.cardNumber, Password: "a mill on a river" });
    await guest.press("Sign in");
    await guest.find("heading", "Mary Ann Evans").waitFor();
    await guest.sees("Riverside Branch");
  },
);

story("a guest fills in a form, and a refusal stands beside its question", async ({ arrive, ask }) => {
  const guest = await arrive("/forms");
  await guest.inspect("forms");
  await guest.follow("Volunteer with us");
  await guest.fill({ "Your name": "A neighbor", "When can you start?": "2040-05-01" });
  await guest.press("Send");
  await guest.sees("must be filled in", guest.find("group", "What would you like to do?"));
  await guest.inspect("form");
  await guest.field("Shelving").check();
  await guest.field("Home delivery").check();
  await guest.press("Send");
  await guest.sees("Your answer has been sent.");
  const { formAnswers } = await ask(`{ formAnswers { nodes { guestName entries { values } } } }`, "demo-librarian");
  assert.deepEqual(formAnswers.nodes.at(-1), {
    guestName: "A neighbor",
    entries: [{ values: ["Shelving", "Home delivery"] }, { values: ["2040-05-01"] }, { values: [] }],
  });
});

story("a patron answers every kind of question, and reads the reply", async ({ arrive, ask, arrange }) => {
  const fields = `[
    { key: "a.b", label: "Your group", kind: TEXT, isRequired: true }, { key: "size", label: "How many come", kind: NUMBER },
    { key: "mail", label: "Contact", kind: EMAIL, help: "Someone who comes too." }, { key: "lift", label: "Do you need the lift?", kind: YES_NO, isRequired: true },
    { key: "day", label: "Best day", kind: CHOICE, choices: ["Monday", "Friday"] }
  ]`;
  const { form } = await arrange("demo-librarian", "formCreate", `name: "A tour", fields: ${fields}`, "form { id }");
  const reader = await arrive(`/forms/${form.id}`);
  await reader.signIn("demo-patron");
  await reader.fill({ "Your group": "Class 4", "How many come": "12", Contact: "class4@example.org" });
  await reader.find("radio", "No").check();
  await reader.field("Best day").selectOption("Friday");
  await reader.inspect("form-kinds");
  await reader.press("Send");
  await reader.sees("Your answer has been sent.");
  const [answer] = (await ask(`{ patron { formAnswers { nodes { id entries { values } } } } }`, "demo-patron")).patron
    .formAnswers.nodes;
  assert.deepEqual(
    answer.entries.flatMap(({ values }) => values),
    ["Class 4", "12", "class4@example.org", "false", "Friday"],
  );

  await arrange("demo-librarian", "formAnswerProcess", `formAnswerId: "${answer.id}", reply: "Come at ten."`);
  await reader.follow("See it in my account");
  await reader.sees("Come at ten.", reader.row("A tour"));
  await reader.press("Read", reader.row("A tour"));
  await reader.sees("Class 4");
  await reader.inspect("form-answer");
});

story(
  "a reader asks for a title that a search did not find, and gets the first hold",
  async ({ arrive, ask, arrange }) => {
    const reader = await arrive("/search?q=Villette", "demo-patron");
    await reader.follow("ask us to buy it");
    assert.equal(await reader.field("Title").inputValue(), "Villette");
    await reader.fill({ Title: "Frankenstein" });
    await reader.sees("We may have it already");
    await reader.inspect("suggest");
    await reader.fill({ Title: "Villette", Author: "Brontë, Charlotte", ISBN: "123" });
    await reader.press("Ask for it");
    assert.equal(await reader.field("ISBN").getAttribute("aria-invalid"), "true");
    await reader.fill({ ISBN: "978-0-14-043479-8" });
    await reader.press("Ask for it");
    await reader.sees("With a librarian", reader.row("Villette"));
    await reader.sees("On order", reader.row("Cranford"));

    const { branch } = await ask(`{ branch(code: "CENTRAL") { id } }`);
    await arrange(
      "demo-librarian",
      "deliveryReceive",
      `branchId: "${branch.id}", scans: [{ isbn: "9780140434798", title: "Villette" }]`,
    );
    await reader.page.reload();
    await reader.sees("Your hold: Ready at Central Library", reader.row("Villette"));
    await reader.press("Take it back", reader.row("Cranford"));
    await reader.press("Take it back");
    await reader.sees("Taken back", reader.row("Cranford"));
  },
);

story(
  "a search adds the partners, names those that fail, and requests a title",
  async ({ arrive, ask, arrange, after }) => {
    const harbor = await startDemoServer();
    after(harbor.stop);
    const failing = createServer(
      (request, response) => request.url.startsWith("/down") && response.writeHead(503).end(),
    );
    await once(failing.listen(0, "127.0.0.1"), "listening");
    after(() => failing.close().closeAllConnections());
    const elsewhere = `http://127.0.0.1:${failing.address().port}`;
    for (const [name, address] of [
      ["Harbor library", `${harbor.url}sru`],
      ["Hill library", `${elsewhere}/down`],
      ["Marsh library", `${elsewhere}/slow`],
    ]) {
      await arrange("demo-admin", "partnerCreate", `name: "${name}", sruUrl: "${address}", lends: true`);
    }

    const reader = await arrive("/search?q=austen");
    await reader.find("switch", "Add partner libraries").click();
    await reader.sees(/^\d+ titles at Harbor library/);
    await reader.sees("Hill library cannot be reached at present.");
    await reader.sees("Marsh library is slow, and did not answer in time.");
    const there = reader.find("region", "At Harbor library");
    await reader.press("Show more", there);
    await reader.inspect("search-partners");

    const further = there.getByRole("listitem").nth(10);
    const title = await further.locator(".title").textContent();
    await reader.find("link", /^Request/, further).click();
    await reader.signIn("demo-patron");
    await reader.field("Collect it at").selectOption({ label: "Campus Library" });
    await reader.inspect("interloan-request");
    await reader.press("Request it");
    await reader.follow("Follow it");
    await reader.sees("Asked for", reader.row("Harbor library"));
    const [loan] = (await ask(`{ interloans { nodes { id title pickupBranch { name } } } }`, "demo-patron")).interloans
      .nodes;
    assert.deepEqual([loan.title, loan.pickupBranch.name], [title, "Campus Library"]);

    await arrange("demo-clerk", "interloanShip", `interloanId: "${loan.id}"`);
    await reader.press("Request by title");
    await reader.field("Library").selectOption({ label: "Hill library" });
    await reader.fill({ Title: "Shirley" });
    await reader.press("Request it");
    await reader.sees("On its way", reader.row("Harbor library"));
    await reader.inspect("account-requests");
    await reader.press("Cancel request", reader.row("Shirley"));
    await reader.press("Cancel request");
    await reader.sees("Cancelled", reader.row("Shirley"));
  },
);
