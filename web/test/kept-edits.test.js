import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CATALOGER = "demo-cataloger";
const ISBN = "9780804429573";

const createWork = async (arrange, input) => (await arrange(CATALOGER, "workCreate", input, "work { id }")).work.id;

story(
  "a draft is merged with a colleague's edit, and a clash is shown side by side",
  async ({ arrive, ask, arrange }) => {
    const id = await createWork(arrange, `title: "Estuaries"`);
    const stored = async () => (await ask(`{ work(id: "${id}") { summaries subjects { label } } }`)).work;
    const cataloger = await arrive(`/staff/edit/${id}`, CATALOGER);
    await cataloger.press("Add subject");
    await cataloger.fill({ Subject: "Mudflats" });
    await arrange(CATALOGER, "workUpdate", `id: "${id}", subjects: [{ label: "Eels" }]`);
    await cataloger.page.reload();
    await cataloger.sees("The form now has both theirs and yours.");
    await cataloger.press("Save");
    assert.deepEqual((await stored()).subjects, [{ label: "Eels" }, { label: "Mudflats" }]);

    await cataloger.fill({ Summary: "Where rivers end." });
    await arrange(CATALOGER, "workUpdate", `id: "${id}", summaries: ["Brackish water."]`);
    await cataloger.press("Save");
    await cataloger.sees("Brackish water.", cataloger.find("group", "Summaries: a colleague changed this too"));
    await cataloger.press("Save");
    await cataloger.inspect("clash");
    assert.deepEqual((await stored()).summaries, ["Brackish water."]);
    await cataloger.press("Keep mine");
    await cataloger.press("Save");
    assert.deepEqual((await stored()).summaries, ["Where rivers end."]);
  },
);

story("a save keeps what a colleague has saved since the form was opened", async ({ arrive, ask, arrange }) => {
  const librarian = await arrive("/staff/library", "demo-librarian");
  await librarian.fill({ Currency: "EUR" });
  await arrange("demo-admin", "libraryUpdate", "weedingYears: 9");
  await librarian.press("Save");
  await librarian.sees("Saved.");
  assert.deepEqual((await ask("{ library { currency weedingYears } }")).library, { currency: "EUR", weedingYears: 9 });

  await librarian.fill({ Currency: "SEK" });
  await arrange("demo-admin", "libraryUpdate", `currency: "NOK"`);
  await librarian.press("Save");
  await librarian.sees("Choose whose edit to keep.");
  assert.equal((await ask("{ library { currency } }")).library.currency, "NOK");
});

story("text in a look-up is taken or asked about, and a new name is offered", async ({ arrive, ask, arrange }) => {
  await arrange(CATALOGER, "agentCreate", `name: "Quillfeather, Odile"`);
  const cataloger = await arrive("/staff/add?new=yes", CATALOGER);
  await cataloger.choose("Author", "Quillf", "Quillfeather, Odile");
  await cataloger.fill({ Language: "No such tongue", Title: "Plumes" });
  await cataloger.sees("Choose one from the list, or clear the box.");
  await cataloger.press("Add the edition");
  assert.equal((await ask(`{ search(query: "quillfeather") { totalCount } }`)).search.totalCount, 0);

  await cataloger.fill({ Language: "Hungar", Year: "2020" });
  await cataloger.press("Add the edition");
  await cataloger.sees("The edition is in the catalog.");
  const { search } = await ask(`{ search(query: "quillfeather") { nodes { work { languages { code } } } } }`);
  assert.deepEqual(search.nodes, [{ work: { languages: [{ code: "hun" }] } }]);
});

story("a cut connection leaves one whole work, whose title follows a correction", async ({ arrive, ask }) => {
  const works = async () => (await ask("{ works { totalCount } }")).works.totalCount;
  const before = await works();
  const cataloger = await arrive("/staff/add?new=yes", CATALOGER);
  await cataloger.page.route("**/graphql", async (route) => {
    if (!route.request().headers()["idempotency-key"]) return route.continue();
    await route.fetch();
    return route.abort();
  });
  await cataloger.fill({ Title: "Salt marhses" });
  await cataloger.press("Add the edition");
  await cataloger.sees("cannot be reached");
  await cataloger.page.unroute("**/graphql");
  await cataloger.press("Add the edition");
  await cataloger.follow("Description");
  assert.equal(await works(), before + 1);

  await cataloger.fill({ Title: "Salt marshes" });
  await cataloger.press("Save");
  await cataloger.follow("Edit its work");
  await cataloger.find("heading", "Salt marshes").waitFor();
});

story("another book's ISBN and an emptied barcode are asked about", async ({ arrive, ask, arrange }) => {
  const brief = `title: "First owner", isbn: "${ISBN}"`;
  const { instance } = await arrange(CATALOGER, "briefRecordCreate", brief, "instance { id }");
  const cataloger = await arrive("/staff/add?new=yes", CATALOGER);
  await cataloger.fill({ Title: "Second owner" });
  await cataloger.field("ISBN").focus();
  await cataloger.scan(ISBN);
  await cataloger.press("Add the edition");
  await cataloger.sees("This ISBN belongs to “First owner”.");

  const librarian = await arrive("/staff/copies", "demo-librarian");
  await librarian.press("Enter a book quickly");
  await librarian.fill({ Title: "Second owner", ISBN, Barcode: "OWN-1" });
  await librarian.press("Enter it");
  await librarian.sees("This ISBN belongs to “First owner”.");
  await librarian.field("It is that book: add the copy to it").check();
  await librarian.press("Enter it");
  const { item } = await ask(`{ item(barcode: "OWN-1") { id instance { id } } }`);
  assert.deepEqual(item.instance, instance);

  const barcode = async () => (await ask(`{ item(id: "${item.id}") { barcode } }`)).item.barcode;
  await librarian.open(`/staff/copies/${item.id}`);
  await librarian.fill({ Barcode: "" });
  await librarian.press("Save");
  await librarian.sees("its label OWN-1 no longer scans");
  assert.equal(await barcode(), "OWN-1");
  await librarian.field("Give it a new barcode").check();
  await librarian.press("Save");
  assert.notEqual(await barcode(), "OWN-1");
});
