import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after } from "node:test";

import { storiesOn } from "./browser.js";
import { startDemoServerWith } from "./demo-server.js";

const CATALOGER = "demo-cataloger";
const NAMES = "http://id.loc.gov/authorities/names/";
const LABEL = "<http://www.loc.gov/mads/rdf/v1#authoritativeLabel>";

// Stands in for the search of the Library of Congress.
const library = createServer((_, response) =>
  response.end(JSON.stringify({ hits: [{ uri: `${NAMES}n00000003`, aLabel: "Vale, Iris, 1962-" }] })),
);
after(() => library.close().closeAllConnections());

const story = storiesOn(async () => {
  await once(library.listen(0, "127.0.0.1"), "listening");
  return startDemoServerWith(["--outside-sources=loc", `--loc-url=http://127.0.0.1:${library.address().port}`]);
});

/** Runs a command beside the server, on a file with some content. */
function run(server, command, name, content) {
  const file = join(server.data, name);
  writeFileSync(file, content);
  execFileSync(process.env.STEMMA, [...command, "--data", server.data, file], { stdio: "pipe" });
}

story(
  "a doubtful outside record is accepted, and then replaced by one that is looked up",
  async ({ arrive, server }) => {
    run(server, ["import"], "coast.csv", "id,title,author\n1,Lighthouses,Iris Vale\n");
    const namesakes = `<${NAMES}n00000001> ${LABEL} "Vale, Iris" .\n<${NAMES}n00000002> ${LABEL} "Vale, Iris, 1901-1980" .\n`;
    run(server, ["enrich", "--dump", "loc"], "names.nt", namesakes);

    const cataloger = await arrive("/staff/outside", CATALOGER);
    await cataloger.sees("Yes", cataloger.row("Library of Congress"));
    await cataloger.inspect("outside-sources");
    await cataloger.follow("Review doubtful records");
    await cataloger.sees("1901–1980");
    await cataloger.inspect("outside-review");
    const editor = await cataloger.find("link", "Look for another record").getAttribute("href");
    await cataloger.press("Link to this record");
    await cataloger.sees("No outside record is waiting for review.");

    await cataloger.open(editor);
    await cataloger.press("Look it up");
    await cataloger.sees("Vale, Iris, 1962-");
    await cataloger.inspect("outside-links");
    await cataloger.press("Link to this record", cataloger.row("1962"));
    await cataloger.sees(/^Linked .* to .*n00000003/);
    await cataloger.press("Unlink");
    await cataloger.sees("It is linked to no outside record.");
  },
);

story("the demo's pages say which source gave what", async ({ arrive, ask }) => {
  const find = async (query) =>
    (await ask(`{ search(query: "${query}") { nodes { work { id contributions { agent { id } } } } } }`)).search
      .nodes[0].work;
  const reader = await arrive(`/${(await find("origin of species darwin")).contributions[0].agent.id}`);
  await reader.sees("From the Library of Congress");
  await reader.sees("English naturalist");
  await reader.inspect("outside-agent");

  await reader.open(`/${(await find("molecular structure of nucleic acids")).id}`);
  await reader.sees("from Crossref");
  await reader.inspect("outside-work");
});
