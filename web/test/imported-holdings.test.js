import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

import { storiesOn } from "./browser.js";
import { startEmptyServer } from "./demo-server.js";

const story = storiesOn(startEmptyServer);

const RECORD = `=LDR  00000nas a2200000   4500
=001  1
=245  00$aCoastal notes
=852  \\\\$bMAIN$cPeriodicals$hQH91$zAsk at the desk
=866  41$av.1-40 (1960-1999)
`;
const COPIES =
  "record id,barcode,branch,item type,collection,status,staff note\n1,c1,MAIN,Journal,Local,At conservator,Torn\n";
const PATRONS =
  "card number,name,category,branch,blocked,block reason,staff note\np1,Iris Vale,adult,MAIN,yes,Theft,Ask Pat\n";

story(
  "the form says how to read a table, creates its branch and overwrites an edit",
  async ({ arrive, arrange, ask }) => {
    await arrange("root", "patronCategoryCreate", `code: "member", name: "Member", maxLoans: 5, loanPeriod: "P14D"`);
    const table = "Title,Name,Barcode,Category,Branch,Expiry date\nMrs,Ada Okoro,m1,member,EAST,01/02/2090\n";
    const member = async () =>
      (await ask(`{ patron(cardNumber: "m1") { id expiryDate branch { code } } }`, "root")).patron;
    const librarian = await arrive("/staff/imports", "root");
    const send = async (choice) => {
      await librarian.open("/staff/imports");
      await librarian
        .field("File")
        .setInputFiles({ name: "members.csv", mimeType: "text/csv", buffer: Buffer.from(table) });
      for (const summary of await librarian.page.locator("form summary").all()) await summary.click();
      await librarian.field("What a table lists").selectOption("patrons");
      await librarian.field("Order of dates").selectOption("dmy");
      await librarian.field(choice).check();
      await librarian.press("Import the file");
      await librarian.sees(/^Done/);
    };

    await send("Create the branches that the file names");
    const { id, expiryDate, branch } = await member();
    assert.deepEqual([expiryDate, branch.code], ["2090-02-01", "EAST"]);

    await arrange("root", "patronUpdate", `patronId: "${id}", expiryDate: "2080-01-01"`);
    await send("Let the file overwrite edits made here");
    assert.equal((await member()).expiryDate, "2090-02-01");
  },
);

story("staff see what an import brought, edit a copy and lift a block", async ({ arrive, arrange, ask, server }) => {
  await arrange("root", "patronCategoryCreate", `code: "adult", name: "Adult", maxLoans: 5, loanPeriod: "P14D"`);
  for (const input of [RECORD, COPIES, PATRONS]) {
    execFileSync(process.env.STEMMA, ["import", "--data", server.data, "--create-branches", "-"], {
      input,
      stdio: "pipe",
    });
  }
  const { item, patron } = await ask(
    `{ item(barcode: "c1") { id instance { id } } patron(cardNumber: "p1") { id } }`,
    "root",
  );

  const librarian = await arrive(`/staff/copies/${item.id}`, "root");
  await librarian.sees("At conservator");
  await librarian.view.getByText("Notes and visibility").click();
  await librarian.fill({ "Note for readers": "Signed by the editor" });
  await librarian.inspect("imported-copy");
  await librarian.press("Save");
  await librarian.sees("Saved.");

  await librarian.open(`/staff/patrons/${patron.id}`);
  await librarian.sees("Note for staff: Ask Pat");
  await librarian.sees("Theft");
  await librarian.inspect("blocked-patron");
  await librarian.press("Lift the block");
  await librarian.seesNo("The card is blocked.");
  assert.deepEqual((await ask(`{ patron(cardNumber: "p1") { blocks { code } } }`, "root")).patron.blocks, []);

  const reader = await arrive(`/${item.instance.id}`);
  await reader.sees("v.1-40 (1960-1999)");
  await reader.sees("Signed by the editor");
  await reader.seesNo("Torn");
  await reader.inspect("holdings-summary");
});
