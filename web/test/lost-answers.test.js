import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CLERK = "demo-clerk";
const LIBRARIAN = "demo-librarian";

story("a check-in whose answers are lost still says what to hand back", async ({ arrive, ask, arrange }) => {
  const { branch } = await ask(`{ branch(code: "CENTRAL") { items(first: 100) { nodes { id barcode status } } } }`);
  const { id, barcode } = branch.items.nodes.find(({ status }) => status === "AVAILABLE");
  await arrange(LIBRARIAN, "itemUpdate", `itemId: "${id}", price: "8.00"`);
  const lending = `barcode: "${barcode}", cardNumber: "200002", override: [HELD_FOR_ANOTHER]`;
  const { loan } = await arrange(CLERK, "loanCheckOut", lending, "loan { patron { id } }");
  await arrange(CLERK, "itemMark", `itemId: "${id}", mark: LOST`);
  await arrange(CLERK, "paymentCreate", `patronId: "${loan.patron.id}"`);

  const clerk = await arrive("/staff/check-in", CLERK);
  const keys = [];
  let losesAnswers = true;
  await clerk.page.route("**/graphql", async (route) => {
    const key = route.request().headers()["idempotency-key"];
    if (key) keys.push(key);
    if (!key || !losesAnswers) return route.continue();
    await route.fetch();
    return route.abort();
  });
  await clerk.scan(barcode);
  await clerk.sees("It will not be done twice.");

  losesAnswers = false;
  await clerk.page.reload();
  await clerk.settle();
  await clerk.scan(barcode);
  await clerk.sees(/Hand back .*8\.00/);
  await clerk.sees("It had been marked as lost.");
  assert.deepEqual([keys.length, new Set(keys).size], [4, 1]);

  await clerk.scan(barcode);
  const latest = clerk.find("log", "Scans").locator(".outcome:first-child:not(:last-child)");
  await clerk.sees("It was not on loan.", latest.filter({ hasNotText: "Hand back" }));
  assert.equal(new Set(keys).size, 2);
});
