import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";

import { eventually, storiesOn } from "./browser.js";
import { startDemoServer } from "./demo-server.js";

const story = storiesOn(startDemoServer);

async function workOf(ask, query) {
  const { search } = await ask(
    `{ search(query: "${query}", first: 1) { nodes { work { id items { nodes { barcode status } } } } } }`,
  );
  return search.nodes[0].work;
}

story("a reader searches, narrows the results and goes back", async ({ arrive }) => {
  const reader = await arrive("/");
  await reader.sees("Most cited");
  await reader.inspect("home");
  await reader.field("Search the catalog").fill("darwinn");
  await reader.page.keyboard.press("Enter");
  await reader.follow("darwin");
  await reader.sees("on the shelf", reader.find("list", "Results"));
  await reader.inspect("search");

  const hits = reader.find("list", "Results").getByRole("listitem");
  const all = await hits.count();
  await reader.follow(/^German/, reader.find("complementary", "Filters"));
  assert.match(reader.page.url(), /q=darwin&language=ger$/);
  await reader.sees("1 work for");
  await reader.page.goBack();
  await hits.nth(all - 1).waitFor();
  assert.ok(all > 1);
});

story("a question gets partial hits, which a topic and a bar of years narrow", async ({ arrive }) => {
  const reader = await arrive("/");
  await reader.follow("See all", reader.find("region", "New arrivals"));
  await reader.sees(/Added /, reader.find("list", "Results"));
  await reader.find("list", "Works by year").getByRole("link").last().click();
  await reader.sees(/^Take off From \d+/, reader.find("navigation", "Filters in use"));
  await reader.inspect("arrivals");

  await reader.open("/search?q=how+do+new+species+come+about+by+evolution");
  await reader.sees("No work has every word");
  await reader.sees(/origin of species/i, reader.find("list", "With some of the words"));
  await reader.inspect("partial");
  await reader.follow(/^Evolution \(Biology\)/, reader.find("complementary", "Filters"));
  assert.match(reader.page.url(), /topic=Evolution/);
  await reader.sees(/origin of species/i, reader.find("list", "With some of the words"));
});

story("a suggestion is chosen by keyboard, and the new page's heading takes the focus", async ({ arrive }) => {
  const reader = await arrive("/browse");
  await reader.field("Search the catalog").pressSequentially("austen, j");
  await reader.find("option", /^Austen, Jane, 1775-1817 Name/).waitFor();
  await reader.page.keyboard.press("ArrowDown");
  await reader.page.keyboard.press("Enter");
  await reader.page.locator("h1:focus", { hasText: "Jane Austen" }).waitFor();
  await reader.inspect("agent");
});

story("an advanced search keeps its lines in the address", async ({ arrive }) => {
  const reader = await arrive("/search/advanced");
  await reader.inspect("advanced");
  const line = (number) => reader.find("group", `line ${number}`);
  await line(1).getByLabel("Words").fill("origin of species");
  await line(2).getByLabel("Join").selectOption("not");
  await line(2).getByLabel("Words").fill("darwin");
  await reader.press("Search", reader.page.getByRole("main"));
  await reader.sees("not Author or contributor: darwin");
  await reader.seesNo("Charles Darwin", reader.find("list", "Results"));
  await reader.page.goBack();
  assert.equal(await line(2).getByLabel("Words").inputValue(), "darwin");
});

story("the work page has every edition, its family and a citation", async ({ arrive, ask }) => {
  const reader = await arrive(`/${(await workOf(ask, "pride and prejudice")).id}`);
  const [editions, family] = [reader.find("region", "Editions"), reader.find("list", "The family as a list")];
  await reader.sees("Ground floor › Reading room › Literature", editions);
  await reader.sees("Adaptation, Video", family);
  await reader.inspect("work");

  await reader.follow(/^French/, editions);
  await reader.sees(/Orgueil/, editions);
  await reader.seesNo("Pride and prejudice", editions);
  await reader.press("Details", editions);
  await reader.follow("Link to this edition");
  await editions.locator("li[aria-current]", { hasText: "French" }).waitFor();

  await reader.press("Cite");
  await reader.sees(/^Austen, J\. \(\d{4}\)/);
  await reader.inspect("cite");
});

story("the citation map is walked, and the bibliography says what is on the shelf", async ({ arrive, ask }) => {
  const reader = await arrive(`/${(await workOf(ask, "on the origin of species")).id}`);
  await reader.sees(/\d on the shelf/, reader.find("region", "Bibliography"));
  await reader.inspect("citations");
  const source = reader.find("list", "Walk to a source").getByRole("link").first();
  const title = await source.getAttribute("title");
  await source.click();
  await reader.find("group", `In the middle: ${title}`).waitFor();
  await reader.sees(/origin of species/i, reader.find("list", "Walk to a work that cites it"));
  await reader.page.goBack();
  await reader.find("group", /In the middle: On the origin/).waitFor();
});

story("the other pages of the catalog can be reached and read", async ({ arrive, ask }) => {
  const reader = await arrive("/browse");
  await reader.inspect("browse");
  await reader.follow("E");
  await reader.follow("Evolution (Biology)");
  await reader.sees("On the origin of species");
  await reader.inspect("subject");
  await reader.open("/browse/series");
  await reader.follow(/Standard novels/i);
  await reader.sees("in the order of the series");
  await reader.inspect("series");
  const journals = await ask(
    `{ search(filter: { formats: ["journal"] }) { nodes { work { id issues { totalCount } } } } }`,
  );
  await reader.open(`/${journals.search.nodes.find(({ work }) => work.issues.totalCount > 1).work.id}`);
  await reader.sees(/^Volume \d+/, reader.find("region", "Issues"));
  await reader.inspect("journal");
  await reader.follow("See its shelf");
  await reader.inspect("shelf");
  for (const [path, text] of [
    ["/help", "A tutorial for readers"],
    ["/help/clerk", "Check out"],
    ["/help/librarian", "Add a title"],
    ["/sign-in/reset", "A new password"],
    ["/w999999", "Nothing is here"],
  ]) {
    await reader.open(path);
    await reader.sees(text);
    await reader.inspect(path.slice(1).replace("/", "-"));
  }
});

story(
  "a title that is only linked to counts as online, and one with nothing can be asked for",
  async ({ arrive, ask, server }) => {
    const record = (number, title, link) =>
      `=LDR  00000nam a2200000 a 4500\n=001  ${number}\n=245  00$a${title}\n${link ? `=856  40$u${link}\n` : ""}\n`;
    const file = join(server.data, "linked.mrk");
    await writeFile(
      file,
      record(1, "Tide tables of Lundy", "https://example.org/tides") + record(2, "Puffins of Lundy"),
    );
    execFileSync(process.env.STEMMA, ["import", "--data", server.data, "--source", "gifts", file], { stdio: "pipe" });
    await eventually(async () => (await ask(`{ search(query: "lundy") { totalCount } }`)).search.totalCount === 2);

    const reader = await arrive("/search?q=lundy", "demo-patron");
    const hit = (title) => reader.find("list", "Results").getByRole("listitem").filter({ hasText: title });
    await reader.sees("Online", hit("Tide tables"));
    await reader.sees("No copies", hit("Puffins"));
    await reader.follow(/^Puffins/);
    await reader.follow("Ask us to buy it");
    await reader.press("Ask for it");
    await reader.find("link", "Puffins of Lundy", reader.find("table", "Titles to buy")).waitFor();
  },
);

story("a copy's status changes on the page as it is lent", async ({ arrive, ask }) => {
  const work = await workOf(ask, "frankenstein");
  const reader = await arrive(`/${work.id}`);
  const lent = reader.find("region", "Editions").getByText("On loan");
  const before = await lent.count();
  const { barcode } = work.items.nodes.find(({ status }) => status === "AVAILABLE");
  await ask(
    `mutation { loanCheckOut(input: { barcode: "${barcode}", cardNumber: "200002" }) { loan { id } } }`,
    "demo-clerk",
  );
  await lent.nth(before).waitFor();
});

story("a reader signs in to borrow, holds with one button, and keeps their account", async ({ arrive, ask }) => {
  const reader = await arrive(`/${(await workOf(ask, "emma")).id}`);
  await reader.follow(/^Borrow the copy/);
  await reader.signIn("demo-patron");
  await reader.press("Borrow it");
  await reader.sees("Take this slip");
  await reader.inspect("loan-slip");
  await reader.page.emulateMedia({ media: "print" });
  assert.ok((await reader.page.locator(".slip").isVisible()) && !(await reader.page.locator("main").isVisible()));
  await reader.page.emulateMedia({ media: "screen" });
  await reader.press("Close");
  await reader.sees("You have it on loan.");
  await reader.sees("1 loan is due within a week.");

  await reader.open(`/${(await workOf(ask, "odyssey")).id}`);
  await reader.press("Hold any edition");
  await reader.sees("Your hold: Number 1 in the queue");
  await reader.inspect("work-held");

  await reader.follow("My account");
  await reader.press("Renew", reader.row("Soon"));
  await reader.sees("Renewed until");
  await reader.inspect("account-loans");
  await reader.follow(/^Holds/);
  await reader.press("Pause", reader.row(/Odyss/i));
  await reader.press("Pause the hold");
  await reader.sees("Paused", reader.row(/Odyss/i));
  await reader.inspect("account-holds");
  await reader.press("Cancel hold", reader.row(/Odyss/i));
  await reader.press("Cancel hold");
  await reader.seesNo(/Odyss/i);
  for (const [tab, text] of [
    ["Fines", "Receipts"],
    ["History", "Borrowed"],
    ["Notices", "Unread"],
    ["Details and privacy", "Notices go here"],
  ]) {
    await reader.follow(new RegExp(`^${tab}`));
    await reader.sees(text);
    await reader.inspect(`account-${tab.split(" ")[0].toLowerCase()}`);
  }

  await reader.follow("Demo Child");
  await reader.field("Keep a history of what was borrowed").uncheck();
  await reader.press("Save");
  await reader.follow("History");
  await reader.sees("No history is kept");
  await reader.press("Sign out");
  await reader.sees("You are signed out.");
  await reader.open("/account");
  await reader.field("Password").waitFor();
  await reader.inspect("sign-in");
});

story("the search page needs under 200 kB of compressed script, and none for staff", async ({ arrive }) => {
  const { page } = await arrive("/search?q=emma");
  const scripts = await page.evaluate(() =>
    performance
      .getEntriesByType("resource")
      .filter(({ name }) => name.endsWith(".js"))
      .map(({ name, encodedBodySize }) => ({ name, encodedBodySize })),
  );
  const bytes = scripts.reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0);
  assert.ok(bytes > 50_000 && bytes < 200_000, `${bytes} bytes`);
  for (const { name } of scripts) assert.doesNotMatch(await (await fetch(name)).text(), /loanCheckIn|workMerge/);
});
