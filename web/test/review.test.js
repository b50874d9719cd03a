import assert from "node:assert/strict";

import { eventually, storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);
const CATALOGER = "demo-cataloger";

const PAIRS = `id,title,subtitle,author
1,Lighthouses,the northern coast,Iris Vale
2,Lighthouses,keepers and their dogs,Iris Vale
3,Buoys,a field guide,Iris Vale
4,Buoys,casting and mooring,Iris Vale
5,Beacons,fires on headlands,Iris Vale
6,Beacons,radio signals explained,Iris Vale
`;

story("two quick keys make one decision, and many are accepted as one change", async ({ arrive, ask }) => {
  const works = async () => (await ask(`{ works { totalCount } }`)).works.totalCount;
  const before = (await works()) + 6;
  const cataloger = await arrive("/staff/imports", CATALOGER);
  await cataloger.field("File").setInputFiles({ name: "coast.csv", mimeType: "text/csv", buffer: Buffer.from(PAIRS) });
  await cataloger.press("Import the file");
  await cataloger.sees(/^Done/);
  await eventually(async () => (await works()) === before);

  await cataloger.open("/staff/review?kind=SAME_WORK");
  await cataloger.sees("Pair 1 of 3");
  const release = await cataloger.holdMutations();
  await cataloger.page.keyboard.type("sd");
  release();
  await cataloger.sees("Pair 1 of 2");
  await cataloger.sees(/^Merged the work/);
  await cataloger.inspect("review-decided");
  assert.equal(await works(), before - 1);
  await cataloger.page.mouse.wheel(0, 2000);
  const { y } = await cataloger.find("button", "Undo").boundingBox();
  assert.ok(y >= 0 && y < cataloger.page.viewportSize().height);
  await cataloger.page.keyboard.press("u");
  await cataloger.sees("Pair 1 of 3");

  await cataloger.follow("Decide many at once");
  await cataloger.press("Choose the first 3");
  await cataloger.inspect("review-list");
  await cataloger.press("Accept 3 proposals");
  await cataloger.sees("Accepted 3 proposals");
  assert.equal(await works(), before - 3);
  await cataloger.press("Undo");
  await cataloger.find("button", /^Choose/).waitFor();
  assert.equal(await works(), before);
});

story("a worklist leads to the edition, and a namesake is split off by works", async ({ arrive, ask }) => {
  const cataloger = await arrive("/staff/worklists", CATALOGER);
  await cataloger.inspect("worklists");
  await cataloger.follow("Links that lead nowhere");
  await cataloger.sees(/“Austen, Jane, 1775-1817. Persuasion”/);

  const authorOf = async (title) => {
    const { search } = await ask(
      `{ search(query: "${title}") { nodes { work { contributions { agent { id name } } } } } }`,
    );
    return search.nodes[0].work.contributions[0].agent;
  };
  await cataloger.open(`/staff/edit/${(await authorOf("descent of man")).id}/organize`);
  await cataloger.press("Split off a namesake");
  await cataloger.field(/descent of man/i).check();
  await cataloger.fill({ "The namesake's name": "Darwin, Charles, 1850-1900" });
  await cataloger.inspect("namesake");
  await cataloger.press("Preview");
  await cataloger.press("Make this change");
  await cataloger.sees(/to a namesake$/);
  assert.equal((await authorOf("descent of man")).name, "Darwin, Charles, 1850-1900");
});

story("a reader walks from a novel to a study of it, and on to the works about its author", async ({ arrive, ask }) => {
  const { search } = await ask(`{ search(query: "pride and prejudice austen") { nodes { work { id } } } }`);
  const reader = await arrive(`/${search.nodes[0].work.id}`);
  await reader.sees("from a note in the record");
  await reader.sees(/^From its subject “Austen/, reader.find("region", "Works about it"));
  await reader.inspect("work-studies");
  await reader.follow("Jane Austen and her art", reader.find("region", "Works about it"));
  await reader.sees(/from the subject/);
  await reader.follow("Austen, Jane, 1775-1817", reader.find("region", "About this work"));
  await reader.sees("Jane Austen and her art", reader.find("region", "Works about Jane Austen"));
  await reader.inspect("agent-studies");
});
