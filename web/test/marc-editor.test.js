import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CATALOGER = "demo-cataloger";

story("a MARC edit is checked, combined with a colleague’s, previewed and undone", async ({ arrive, ask, arrange }) => {
  const found = await ask(
    `{ search(query: "pride and prejudice", first: 1) { nodes { work { instances(first: 1) { nodes { id } } } } } }`,
  );
  const { id } = found.search.nodes[0].work.instances.nodes[0];
  const stored = async () =>
    (await ask(`{ marcRecords(entityId: "${id}") { version text } }`, CATALOGER)).marcRecords[0];
  const { version, text } = await stored();

  const cataloger = await arrive(`/staff/edit/${id}/marc`, CATALOGER);
  await cataloger.fill({ "MARC record": `${text}\n=590  $aSigned.` });
  await cataloger.sees("Field 590 needs two indicators");
  await cataloger.inspect("marc-error");
  await cataloger.press(`Line ${text.split("\n").length + 1}`);
  await cataloger.field("MARC record").and(cataloger.page.locator(":focus")).waitFor();
  await cataloger.fill({ "MARC record": `${text}\n590 ## $a Signed <b>twice</b>.` });
  await cataloger.seesNo("Field 590 needs two indicators");

  const theirs = JSON.stringify(`${text}\n=910  \\\\$aBound in 2020.`);
  await arrange(CATALOGER, "marcRecordUpdate", `id: "${id}", version: "${version}", text: ${theirs}`);
  await cataloger.press("Save");
  await cataloger.sees("A colleague or an import has changed this record since you began");
  await cataloger.inspect("marc-conflict");
  await cataloger.page.reload();
  await cataloger.press("Combine with my changes");
  await cataloger.press("Preview");
  await cataloger.sees("=590  \\\\$aSigned <b>twice</b>.", cataloger.view);
  await cataloger.inspect("marc-preview");
  await cataloger.press("Make this change");
  await cataloger.sees("Edited 590 in the MARC record");
  assert.equal((await stored()).text, `${text}\n=590  \\\\$aSigned <b>twice</b>.\n=910  \\\\$aBound in 2020.`);

  await cataloger.press("Undo");
  await cataloger.sees("Undone.");
  assert.equal(await cataloger.field("MARC record").inputValue(), JSON.parse(theirs));
});
