import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);

story("a cataloger uploads a cover, a reader sees it, and it is removed again", async ({ arrive, ask }) => {
  const { search } = await ask(
    `{ search(query: "frankenstein", first: 1) { nodes { work { id instances { nodes { id } } } } } }`,
  );
  const { work } = search.nodes[0];
  const cataloger = await arrive(`/staff/edit/${work.instances.nodes[0].id}/cover`, "demo-cataloger");
  const choose = (name, buffer) =>
    cataloger.page.getByLabel("A new cover").setInputFiles({ name, mimeType: "image/png", buffer });
  await choose("notes.png", Buffer.from("These are notes."));
  await cataloger.sees("This file is not a picture that the browser can read.");
  await choose("front.png", await cataloger.page.screenshot({ clip: { x: 0, y: 0, width: 540, height: 810 } }));
  await cataloger.find("img", "The new cover").waitFor();
  await cataloger.press("Save the cover");
  await cataloger.page.locator('img.loaded[alt="The present cover"]').waitFor();
  await cataloger.inspect("cover-upload");

  const reader = await arrive(`/${work.id}`);
  const picture = reader.page.locator(".title-page .cover-picture");
  await picture.and(reader.page.locator(".loaded")).waitFor();
  assert.equal(await picture.evaluate((image) => image.naturalWidth), 540);
  await reader.inspect("work-with-cover");

  await cataloger.press("Remove this cover");
  await cataloger.press("Remove this cover");
  await cataloger.sees("This edition has no cover yet.");
  assert.equal((await ask(`{ work(id: "${work.id}") { coverUrl } }`)).work.coverUrl, null);
});

story("a reader saves an edition for a reference manager", async ({ arrive, ask }) => {
  const [{ title, work }] = (await ask("{ instances(first: 1) { nodes { title work { id } } } }")).instances.nodes;
  const reader = await arrive(`/${work.id}`);
  await reader.press("Cite");
  const saved = reader.page.waitForEvent("download");
  await reader.press("Save as CSL-JSON");
  const [item] = JSON.parse(await readFile(await (await saved).path(), "utf8"));
  assert.ok(item.title.startsWith(title));
  await reader.inspect("cite-and-save");
});
