import assert from "node:assert/strict";

import { storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CATALOGER = "demo-cataloger";

story("a cataloger hides what a search finds, shows one edition again, and undoes that", async ({ arrive, ask }) => {
  const found = async () => (await ask(`{ search(query: "frankenstein") { totalCount } }`)).search.totalCount;
  assert.ok((await found()) > 0);
  const cataloger = await arrive("/search?q=frankenstein", CATALOGER);
  await cataloger.press("Hide or show these");
  await cataloger.sees(/finds \d+ public editions? and 0 hidden editions/);
  await cataloger.inspect("hide-selection");
  await cataloger.press(/^Hide \d+ editions?$/);
  await cataloger.sees("Hidden from the public", cataloger.find("list", "Results"));
  await cataloger.inspect("hidden-results");
  assert.equal(await found(), 0);

  await cataloger.find("list", "Results").getByRole("link").first().click();
  await cataloger.sees("Hidden from the public", cataloger.find("region", "Editions"));
  await cataloger.page.reload();
  await cataloger.find("button", "Show to the public").waitFor();
  await cataloger.inspect("hidden-work");
  const reader = await arrive(new URL(cataloger.page.url()).pathname);
  assert.doesNotMatch(await reader.page.content(), /frankenstein/i);

  await cataloger.open("/staff/hidden");
  await cataloger.inspect("hidden-editions");
  await cataloger.press("Show to the public", cataloger.row("Frankenstein"));
  await cataloger.sees(/^Showed the edition/);
  assert.equal(await found(), 1);
  await cataloger.press("Undo");
  await cataloger.sees("Undone.");
  assert.equal(await found(), 0);
});
