import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";

import { eventually, storiesOn } from "./browser.js";
import { startDemoServerWith } from "./demo-server.js";

const LIBRARIAN = "demo-librarian";
const delivered = [];

/** A mail server that knows every address but `wrong@example.org`. */
function talk(socket) {
  let recipient;
  let isInMessage = false;
  socket.write("220 relay\r\n");
  const lines = createInterface({ input: socket }).on("error", () => socket.destroy());
  lines.on("line", (line) => {
    if (isInMessage && line !== ".") return;
    if (isInMessage) delivered.push(recipient);
    isInMessage = line === "DATA";
    recipient = /^RCPT TO:<(.*)>/.exec(line)?.[1] ?? recipient;
    const reply = line.includes("wrong@") ? "550 5.1.1 No such mailbox" : "250 ok";
    socket.write(`${isInMessage ? "354 go on" : reply}\r\n`);
  });
}

const story = storiesOn(async () => {
  const relay = createServer(talk).listen(0, "127.0.0.1").unref();
  await once(relay, "listening");
  const url = `smtp://127.0.0.1:${relay.address().port}`;
  return startDemoServerWith(["--smtp-url", url, "--mail-from", "desk@example.org"]);
});

async function addPatron({ ask, arrange }, fields) {
  const { branches, patronCategories } = await ask(
    "{ branches { nodes { id } } patronCategories { nodes { id isForChildren } } }",
  );
  const category = patronCategories.nodes.find(({ isForChildren }) => !isForChildren);
  const input = `${fields}, branchId: "${branches.nodes[0].id}", categoryId: "${category.id}"`;
  return (await arrange(LIBRARIAN, "patronCreate", input, "patron { id }")).patron.id;
}

story("a refused message shows why, and is sent again to the corrected address", async (scene) => {
  const { arrive, ask, arrange } = scene;
  const patron = await addPatron(scene, `name: "Ada Quill", email: "wrong@example.org"`);
  await arrange(LIBRARIAN, "reminderSend", `patronId: "${patron}", message: "Please call."`);
  await eventually(async () => (await ask("{ mailProblems { totalCount } }", LIBRARIAN)).mailProblems.totalCount);

  const librarian = await arrive("/staff", LIBRARIAN);
  await librarian.follow("Mail that could not be sent");
  await librarian.sees("No such mailbox", librarian.row("Ada Quill"));
  await librarian.inspect("unsent-mail");
  await librarian.follow("Ada Quill");
  await librarian.fill({ Email: "right@example.org" });
  await librarian.press("Save");
  await librarian.follow("Unsent mail");
  await librarian.press("Send again");
  await librarian.sees("No mail has a problem.");
  await arrange(LIBRARIAN, "jobsRun", "sendMail: true");
  await eventually(() => delivered.includes("right@example.org"));
});

story("a loan ends with its card, unless the desk lends past that day", async (scene) => {
  const { arrive, ask, arrange } = scene;
  const lastDay = new Date(Date.now() + 3 * 24 * 3600 * 1000).toISOString().slice(0, 10);
  await addPatron(scene, `name: "Bo Reed", cardNumber: "bo", expiryDate: "${lastDay}"`);
  const { instances, branches } = await ask("{ instances(first: 1) { nodes { id } } branches { nodes { id } } }");
  const place = `instanceId: "${instances.nodes[0].id}", branchId: "${branches.nodes[0].id}", kind: BOOK`;
  for (const barcode of ["short", "long"]) await arrange(LIBRARIAN, "itemCreate", `${place}, barcode: "${barcode}"`);

  const clerk = await arrive("/staff/check-out", "demo-clerk");
  await clerk.scan("bo", "short");
  await clerk.sees("The card expires on that day.");
  await clerk.field("Lend past the card’s expiry").check();
  await clerk.inspect("check-out-expiry");
  await clerk.field("Scan a copy, or the next card").focus();
  await clerk.scan("long");
  await clerk.find("table", "Loans").getByRole("row").nth(2).waitFor();
  const { patron } = await ask(`{ patron(cardNumber: "bo") { loans { nodes { dueOn } } } }`, LIBRARIAN);
  const [first, second] = patron.loans.nodes.map(({ dueOn }) => dueOn).sort();
  assert.ok(first === lastDay && second > lastDay, `${first} ${second}`);
});
