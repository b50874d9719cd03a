import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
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

// Like every story, it fails if the browser sends any request to another host.
story("a record's cover is not loaded until an admin names its host", async ({ arrive, ask, server }) => {
  const record = [
    "=001  c1",
    "=020  ##$a0306406152",
    "=245  00$aQuiet estuaries",
    "=856  42$3Cover image$uhttps://covers.example.org/c1.jpg",
  ];
  execFileSync(process.env.STEMMA, ["import", "--data", server.data, "-"], {
    input: ["=LDR  00000nam a2200000 a 4500", ...record].join("\n"),
    stdio: "pipe",
  });
  const { instance: edition } = await ask(`{ instance(identifier: "0306406152") { id coverUrl work { id } } }`);
  assert.equal(edition.coverUrl, "https://covers.example.org/c1.jpg");
  const admin = await arrive(`/staff/edit/${edition.id}/cover`, "demo-admin");
  await admin.sees("Its record links to a cover at covers.example.org.");
  await admin.open(`/${edition.work.id}`);
  assert.equal(await admin.page.locator(".cover-picture").count(), 0);

  await admin.open("/staff/library");
  await admin.fill({ "Hosts of covers": "*.example.org" });
  await admin.press("Save");
  await admin.sees("Saved.");
  await admin.inspect("library-settings");
  const tab = await admin.page.context().newPage();
  const body = await admin.page.screenshot({ clip: { x: 0, y: 0, width: 40, height: 60 } });
  await tab.route("https://covers.example.org/**", (route) => route.fulfill({ contentType: "image/png", body }));
  await tab.goto(`/${edition.work.id}`);
  await tab.locator(".title-page .cover-picture.loaded").waitFor();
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
