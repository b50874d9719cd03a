import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

import { eventually, storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CATALOGER = "demo-cataloger";

const idOf = async (ask, query) =>
  (await ask(`{ search(query: "${query}", first: 1) { nodes { work { id } } } }`)).search.nodes[0].work.id;

story("an ISBN becomes an edition of a known work, and then a copy", async ({ arrive, ask }) => {
  const cataloger = await arrive("/staff/add", CATALOGER);
  await cataloger.scan("9780804429573");
  await cataloger.sees("No edition has this number.");
  await cataloger.fill({ Title: "Pride and prejudise", Author: "Austen" });
  await cataloger.press("Look it up");
  await cataloger.inspect("add");
  await cataloger.follow("Add an edition");
  await cataloger.fill({ ISBN: "9780804429574", Publisher: "Demo Press", Year: "2024" });
  await cataloger.press("Add the edition");
  await cataloger.field("ISBN").and(cataloger.page.locator("[aria-invalid=true]:focus")).waitFor();
  await cataloger.inspect("add-refused");
  await cataloger.fill({ ISBN: "9780804429573" });
  await cataloger.press("Add the edition");
  await cataloger.fill({ Barcode: "NEW-1" });
  await cataloger.field("Shelf").selectOption({ label: "Ground floor › Reading room › Literature" });
  await cataloger.press("Add the copy");
  await cataloger.sees("On the shelf", cataloger.row("NEW-1"));
  await cataloger.inspect("edition-copies");

  const { item } = await ask(
    `{ item(barcode: "NEW-1") { shelf { name } instance { year publication { publishers { name } } work { id } } } }`,
  );
  const work = { id: await idOf(ask, "pride and prejudice") };
  assert.deepEqual(item, {
    shelf: { name: "Literature" },
    instance: { year: 2024, publication: { publishers: [{ name: "Demo Press" }] }, work },
  });

  await cataloger.follow("Description");
  await cataloger.fill({ "Pages or length": "432 pages" });
  await cataloger.inspect("edit-edition");
  await cataloger.press("Save");
  assert.equal((await ask(`{ instance(identifier: "9780804429573") { pageCount } }`)).instance.pageCount, 432);
  await cataloger.open("/staff/add?identifier=0-8044-2957-X");
  await cataloger.sees("This edition is already in the catalog");
});

story("a title with markup stays text, and a refused edition leaves no work behind", async ({ arrive, ask }) => {
  const title = `<img src=x onerror="alert(1)"> & </script> {{plain}}`;
  const cataloger = await arrive("/staff/add?new=yes", CATALOGER);
  const works = async () => (await ask("{ works { totalCount } }")).works.totalCount;
  const before = await works();
  await cataloger.fill({ Title: title, ISBN: "123" });
  await cataloger.press("Add the edition");
  assert.equal(await works(), before);
  await cataloger.fill({ ISBN: "" });
  await cataloger.press("Add the edition");
  await cataloger.follow("See it as a reader");
  await cataloger.find("region", "Editions").waitFor();
  await cataloger.page.reload();
  assert.equal(await cataloger.page.getByRole("heading", { level: 1 }).textContent(), title);
  await cataloger.open("/search?q=onerror");
  assert.equal(await cataloger.find("list", "Results").getByRole("heading").textContent(), title);
  assert.equal(await cataloger.page.locator("img").count(), 0);
});

story("an edit outlasts a lost connection, a reload and an ended sign-in, and is undone", async ({ arrive, ask }) => {
  const id = await idOf(ask, "frankenstein");
  const stored = async () => (await ask(`{ work(id: "${id}") { summaries subjects { label } } }`)).work;
  const before = await stored();
  const cataloger = await arrive(`/staff/edit/${id}`, CATALOGER);
  await cataloger.fill({ Summary: "A student makes a man." });
  await cataloger.press("Add subject");
  await cataloger.choose("Subject", "natural sel", "Natural selection");
  await cataloger.inspect("edit-work");

  await cataloger.page.context().setOffline(true);
  await cataloger.press("Save");
  await cataloger.sees("cannot be reached");
  await cataloger.page.context().setOffline(false);
  await cataloger.page.reload();
  await cataloger.sees("What you typed earlier has not been saved yet.");

  await ask("mutation { sessionDelete(input: { everywhere: true }) { revokedCount } }", CATALOGER);
  await cataloger.press("Save");
  await cataloger.find("heading", "Sign in again").waitFor();
  await cataloger.inspect("sign-in-again");
  await cataloger.signIn(CATALOGER);
  await cataloger.seesNo("What you were typing");
  await cataloger.press("Save");
  assert.deepEqual(await stored(), {
    summaries: ["A student makes a man."],
    subjects: [...before.subjects, { label: "Natural selection" }],
  });

  await cataloger.follow("History", cataloger.find("navigation", "Parts"));
  await cataloger.row(CATALOGER).locator("summary").click();
  await cataloger.sees("Subjects: now Natural selection");
  await cataloger.inspect("history");
  await cataloger.press("Undo", cataloger.row(CATALOGER));
  assert.deepEqual(await stored(), before);
});

story("a file is imported, and its doubtful pair is decided by keyboard", async ({ arrive, ask }) => {
  const record = (number, title) =>
    `=LDR  00000nam a22000007i 4500\n=001  ${number}\n=100  1\\$aOkoro, Ada.\n=245  10$a${title}\n`;
  const records = [
    record(1, "Tides :$bthe north"),
    record(2, "Tides :$bsouthern shores"),
    "=LDR  00000nam a22000007i 4500\n=001  3\n",
    record(4, "Currents :$bthe north"),
    record(5, "Currents :$bsouthern shores"),
  ];
  const cataloger = await arrive("/staff/imports", CATALOGER);
  await cataloger
    .field("File")
    .setInputFiles({ name: "gifts.mrk", mimeType: "text/plain", buffer: Buffer.from(records.join("\n")) });
  await cataloger.inspect("imports");
  await cataloger.press("Import the file");
  await cataloger.sees("Incomplete: 1 record rejected");
  await cataloger.sees(/record 3/, cataloger.find("region", "Rejections and warnings"));
  const counts = cataloger.find("table", "Counts").getByRole("cell");
  assert.deepEqual(await counts.allTextContents(), ["Records", "5", "4", "0", "0", "0", "1"]);
  await cataloger.inspect("import");

  const works = async () => (await ask(`{ search(query: "ada okoro") { totalCount } }`)).search.totalCount;
  await cataloger.follow("Review queue");
  await cataloger.follow("Works 2");
  await cataloger.sees("Pair 1 of 2");
  await cataloger.page.keyboard.press("n");
  await cataloger.sees("Pair 2 of 2");
  await cataloger.sees("southern shores");
  await cataloger.inspect("review");
  await cataloger.page.keyboard.press("s");
  await cataloger.find("button", "Undo").waitFor();
  assert.equal(await works(), 3);
  await cataloger.page.keyboard.press("u");
  await cataloger.find("button", "Undo").waitFor({ state: "hidden" });
  assert.equal(await works(), 4);
});

story("a file is tried, imported with a reject to download, and undone", async ({ arrive, ask }) => {
  const buffer = Buffer.from("id,title,author\n1,Lighthouse lenses,Iris Vale\n2,,Owen Hale\n");
  const editions = async () => (await ask(`{ instances(source: "attic") { totalCount } }`)).instances.totalCount;
  const cataloger = await arrive("/staff/imports", CATALOGER);
  await cataloger.field("File").setInputFiles({ name: "attic.csv", mimeType: "text/csv", buffer });
  await cataloger.fill({ "Whose records they are": "attic" });
  await cataloger.field("Dry run").check();
  for (const summary of await cataloger.page.locator("form summary").all()) await summary.click();
  await cataloger.inspect("import-options");
  await cataloger.press("Import the file");
  await cataloger.sees("Dry run. Incomplete: 1 record rejected");
  await cataloger.inspect("import-dry-run");
  assert.equal(await editions(), 0);

  await cataloger.press("Import it now");
  await cataloger.sees(/^Incomplete: 1 record rejected/);
  await cataloger.inspect("import-rejects");
  await eventually(async () => (await editions()) === 1);
  const downloading = cataloger.page.waitForEvent("download");
  await cataloger.press("Download");
  assert.match(await readFile(await (await downloading).path(), "utf8"), /id,title,author\n2,,Owen Hale\n$/);

  await cataloger.press("Undo the import");
  await cataloger.press("Undo the import");
  await cataloger.sees("Undone");
  await eventually(async () => (await editions()) === 0);
  await cataloger.follow("Imports");
  await cataloger.sees("Undone", cataloger.row("attic.csv"));
  await cataloger.inspect("import-list");
});

story("a split and a merge are previewed, made and undone", async ({ arrive, ask }) => {
  const id = await idOf(ask, "on the origin of species");
  const editions = async () =>
    (await ask(`{ work(id: "${id}") { instances { totalCount } } }`)).work.instances.totalCount;
  const before = await editions();
  const cataloger = await arrive(`/staff/edit/${id}/organize`, CATALOGER);
  await cataloger.inspect("organize");
  await cataloger.press("Split");
  await cataloger.view.getByRole("checkbox").nth(1).check();
  await cataloger.press("Preview");
  await cataloger.sees("Created:");
  await cataloger.sees("English", cataloger.view);
  await cataloger.seesNo(/\b(eng|aut)\b/, cataloger.view);
  await cataloger.inspect("preview");
  assert.equal(await editions(), before);
  await cataloger.press("Make this change");
  assert.equal(await editions(), before - 1);
  await cataloger.press("Undo");
  assert.equal(await editions(), before);

  await cataloger.press("Merge");
  await cataloger.choose("The work that stays", "descent of man", /descent of man/i);
  await cataloger.press("Preview");
  await cataloger.press("Make this change");
  await cataloger.find("heading", /descent of man/i).waitFor();
  await cataloger.press("Undo");
  assert.equal(await editions(), before);
});

story("a pasted bibliography is matched, and a doubtful entry is confirmed", async ({ arrive, ask }) => {
  const id = await idOf(ask, "mansfield park");
  const cataloger = await arrive(`/staff/edit/${id}/bibliography`, CATALOGER);
  const entries = [
    "Darwin, C. (1859). On the origin of species by means of natural selection. John Murray.",
    "Einstein, A. (1950). Zur Elektrodynamik bewegter Körper. Annalen der Physik, 17, 891-921.",
    "Okoro, A. (2001). A book that nobody has. Demo Press.",
  ];
  await cataloger.fill({ "The list of works cited": entries.join("\n") });
  await cataloger.press("Find the matches");
  await cataloger.sees("Not in the catalog", cataloger.row("nobody has"));
  await cataloger.inspect("edit-bibliography");
  await cataloger.press("Confirm", cataloger.row("Einstein"));
  assert.equal((await ask(`{ work(id: "${id}") { cites { totalCount } } }`)).work.cites.totalCount, 2);

  await cataloger.press("Correct", cataloger.row("nobody has"));
  await cataloger.fill({ "As printed": "Okoro, A. (2001). A book that is lost. Demo Press." });
  await cataloger.press("Save");
  await cataloger.sees("Not in the catalog", cataloger.row("is lost"));

  const printer = await cataloger.page.context().browser().newPage();
  await printer.setContent("<h1>References</h1><p>Vale, I. (1990). Lighthouses. Demo Press.</p>");
  const paper = { name: "paper.pdf", mimeType: "application/pdf", buffer: await printer.pdf() };
  await printer.close();
  await cataloger.press("Take it from a PDF");
  await cataloger.field("File").setInputFiles(paper);
  await cataloger.press("Find the references");
  await cataloger.seesNo("It needs a text layer.");
  await cataloger.inspect("edit-bibliography-from-pdf");
  await cataloger.press("Find the matches");
  await cataloger.sees("Vale, I. (1990). Lighthouses. Demo Press.", cataloger.row("Lighthouses"));
});

story("a reading list is checked with no sign-in", async ({ arrive }) => {
  const reader = await arrive("/search/reading-list");
  const entries = ["Darwin, C. (1859). On the origin of species. John Murray.", "Okoro, A. (2001). Tides. Demo Press."];
  await reader.fill({ "The reading list": entries.join("\n") });
  await reader.press("Check the list");
  await reader.sees("The catalog has 1 of 2 entries.");
  await reader.inspect("reading-list");
});

story("names, subjects, families and relations have their editors", async ({ arrive, ask }) => {
  const cataloger = await arrive("/staff/edit", CATALOGER);
  await cataloger.inspect("edit");
  await cataloger.press("New subject");
  await cataloger.fill({ Heading: "Tide pools" });
  await cataloger.press("Add broader subject");
  await cataloger.choose("Broader subject", "evolution", "Evolution (Biology)");
  await cataloger.press("Save");
  await cataloger.find("heading", "Tide pools").waitFor();
  await cataloger.inspect("edit-subject");
  await cataloger.follow("See it as a reader");
  await cataloger.sees("Broader: Evolution (Biology)");

  const { work } = await ask(
    `{ work(id: "${await idOf(ask, "pride and prejudice")}") { id hub { id creator { id } } instances { nodes { id } } } }`,
  );
  await cataloger.open(`/staff/edit/${work.hub.creator.id}`);
  await cataloger.fill({ Description: "An English novelist." });
  await cataloger.press("Save");
  await cataloger.inspect("edit-agent");
  await cataloger.follow("See it as a reader");
  await cataloger.sees("An English novelist.");

  const edition = work.instances.nodes[0].id;
  const pages = {
    relations: `${work.id}/relations`,
    editions: `${work.id}/editions`,
    source: `${edition}/source`,
    family: `${work.hub.id}/organize`,
  };
  for (const [name, path] of Object.entries(pages)) {
    await cataloger.open(`/staff/edit/${path}`);
    await cataloger.inspect(`edit-${name}`);
  }
  await cataloger.open(`/staff/edit/${pages.source}`);
  await cataloger.sees(/245.*Pride and prejudice/i, cataloger.find("region", "The records that it was made from"));
  await cataloger.open("/staff/check-out");
  await cataloger.sees("Not for this account");
});
