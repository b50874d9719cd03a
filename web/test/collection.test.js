import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

import { storiesOn } from "./browser.js";
import { startEmptyServer } from "./demo-server.js";

const story = storiesOn(startEmptyServer);

const BOOKS = "title,barcode,branch,call number\nRiver birds,101,MAIN,QL1\nHarbors,102,MAIN,QL2\nDunes,103,MAIN,QL3\n";

story("a stocktake's missing copy is marked, brought back, and labelled", async ({ arrive, server }) => {
  execFileSync(process.env.STEMMA, ["import", "--data", server.data, "--create-branches", "-"], {
    input: BOOKS,
    stdio: "pipe",
  });
  const staff = await arrive("/staff/stocktake", "root");
  await staff.press("Start scanning");
  await staff.sees("3 copies");
  for (const barcode of ["102", "101"]) {
    await staff.field("Barcode").fill(barcode);
    await staff.field("Barcode").press("Enter");
  }
  await staff.sees("It sorts before the copy");
  await staff.sees("1 copy");
  await staff.inspect("stocktake");
  await staff.page.reload();
  await staff.sees("It sorts before the copy", staff.row("101"));

  await staff.follow("Mark them all");
  await staff.field("New mark").selectOption("LOST");
  await staff.press("Preview");
  await staff.sees("To change: 1.");
  await staff.inspect("bulk-preview");
  await staff.press("Make the change");
  await staff.sees("Changed: 1.");
  await staff.open("/staff/bulk/history");
  await staff.press("Undo");
  await staff.press("Undo");
  await staff.sees("mark: lost → circulating");

  await staff.open("/staff/labels");
  await staff.fill({ Barcodes: "101\n103\n999" });
  await staff.press("Make the sheets");
  await staff.sees("2 labels on 1 sheet.");
  await staff.sees("999 was not found.");
  await staff.inspect("labels");
  const printed = (await staff.page.pdf({ preferCSSPageSize: true })).toString("latin1");
  assert.equal(printed.match(/\/Type \/Page\b/g).length, 1);

  await staff.open("/staff/exports");
  const downloading = staff.page.waitForEvent("download");
  await staff.press("Download copies");
  assert.match(readFileSync(await (await downloading).path(), "utf8"), /Dunes,103,MAIN/);
  await staff.inspect("totals");
});
