import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { chromium } from "playwright-core";

import { startDemoServer } from "./demo-server.js";

let server;
let browser;
let examples;

before(async () => {
  server = await startDemoServer();
  examples = await (await fetch(new URL("graphiql/examples.json", server.graphiql))).json();
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
});

after(async () => {
  await browser?.close();
  await server?.stop();
});

/** A test on a fresh page, which also fails on any console error or any request to another origin. */
function pageTest(name, steps) {
  test(name, async (t) => {
    const page = await browser.newPage();
    t.after(() => page.close());
    const problems = [];
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on("pageerror", (error) => problems.push(error.message));
    const isElsewhere = (url) => url.origin !== server.graphiql.origin;
    await page.route(isElsewhere, (route) => {
      problems.push(`a request to ${route.request().url()}`);
      return route.abort();
    });

    await page.goto(server.graphiql.href);
    await queryEditor(page).waitFor();
    await steps(page);
    assert.deepEqual(problems, []);
  });
}

const queryEditor = (page) => page.locator(".graphiql-query-editor .CodeMirror");
const tabs = (page) => page.locator(".graphiql-tab-button");
const textOf = (editor) => editor.evaluate((element) => element.CodeMirror.getValue());
const exampleNames = () => examples.map((example) => example.name);

async function openDocs(page) {
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  const docs = page.locator(".graphiql-doc-explorer");
  await docs.getByText("Root Types").waitFor();
  return docs;
}

async function runGivesData(page) {
  await page.getByRole("button", { name: /^Execute query/ }).click();
  const pane = page.locator(".result-window .CodeMirror");
  await pane
    .getByText(/"(data|errors)"/)
    .first()
    .waitFor();

  const result = JSON.parse(await textOf(pane));
  assert.equal(result.errors, undefined);
  assert.ok(Object.values(result.data).some((value) => value !== null));
}

const listed = (page) => page.getByRole("navigation", { name: "Examples" }).getByRole("button");

pageTest("it opens on one query that is all in view, beside the examples by topic", async (page) => {
  assert.deepEqual(await tabs(page).allTextContents(), [examples[0].name]);
  assert.equal(await textOf(queryEditor(page)), examples[0].query);
  const view = await queryEditor(page).evaluate((element) => element.CodeMirror.getScrollInfo());
  assert.ok(view.width <= view.clientWidth && view.height <= view.clientHeight);
  await listed(page).first().click({ trial: true });
  assert.deepEqual(await listed(page).allTextContents(), exampleNames());
  assert.ok((await page.getByRole("heading", { level: 3 }).count()) >= 5);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/graphiql.png` });
});

pageTest("an example replaces another, but not what was typed", async (page) => {
  await listed(page).last().click();
  assert.equal(await textOf(queryEditor(page)), examples.at(-1).query);
  assert.equal(await tabs(page).count(), 1);

  await setText(queryEditor(page), "query Mine { works { totalCount } }");
  await listed(page).first().click();
  await queryEditor(page).getByText("StartHere").waitFor();
  await tabs(page).first().click();
  await queryEditor(page).getByText("Mine").waitFor();
});

pageTest("the explorer adds a field to the query", async (page) => {
  await page.getByRole("button", { name: "Show GraphiQL Explorer" }).click();
  await page.locator(".graphiql-explorer-feedCursor .graphiql-explorer-field-view").click();
  await queryEditor(page).getByText("feedCursor").waitFor();
});

pageTest("queries run as whoever has signed in, until they sign out", async (page) => {
  const account = page.getByRole("region", { name: "Account" });
  await page.getByRole("button", { name: "Show Sign-in" }).click();
  await account.getByLabel("Username").fill("demo-clerk");
  await account.getByLabel("Password").fill("not the password");
  await account.getByRole("button", { name: "Sign in" }).click();
  await account.getByRole("alert").getByText(/wrong/).waitFor();
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/graphiql-sign-in.png` });
  await account.getByLabel("Password").fill(server.passwords["demo-clerk"]);
  await account.getByRole("button", { name: "Sign in" }).click();
  await account.getByText("(clerk)").waitFor();
  await run(page, "{ viewer { username } }");
  await result(page, "demo-clerk");

  await account.getByRole("button", { name: "Sign out" }).click();
  await run(page, "{ viewer { username } }");
  await result(page, "null");
});

pageTest("the first example gives data and no errors", runGivesData);

pageTest("so does another, run straight after it is chosen", async (page) => {
  await listed(page).last().click();
  await runGivesData(page);
});

async function ask(query, token) {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(new URL("graphql", server.url), {
    method: "POST",
    headers,
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

async function tokenOf(username) {
  const input = `{ username: "${username}", password: "${server.passwords[username]}" }`;
  return (await ask(`mutation { sessionCreate(input: ${input}) { token } }`)).sessionCreate.token;
}

const setText = (editor, text) => editor.evaluate((element, text) => element.CodeMirror.setValue(text), text);
const result = (page, text) => page.locator(".result-window .CodeMirror").getByText(text).first().waitFor();

async function run(page, query) {
  await setText(queryEditor(page), query);
  await page.getByRole("button", { name: /^Execute query/ }).click();
}

pageTest("a subscription shows each change, and stopping it closes its socket", async (page) => {
  const { search } = await ask(
    `{ search(query: "frankenstein", first: 1) { nodes { work { id availability { available } items { nodes { barcode status } } } } } }`,
  );
  const { id, availability, items } = search.nodes[0].work;
  const opened = page.waitForEvent("websocket");
  await run(page, `subscription { availabilityChanged(id: "${id}") { available } }`);
  await result(page, `"available": ${availability.available}`);

  const { barcode } = items.nodes.find(({ status }) => status === "AVAILABLE");
  await ask(
    `mutation { loanCheckOut(input: { barcode: "${barcode}", cardNumber: "200002" }) { loan { id } } }`,
    await tokenOf("demo-clerk"),
  );
  await result(page, `"available": ${availability.available - 1}`);

  const closed = (await opened).waitForEvent("close");
  await page.getByRole("button", { name: /^Stop query/ }).click();
  await closed;
});

pageTest("a subscription is signed in by the Authorization header", async (page) => {
  const notices = "subscription { noticeCreated { body } }";
  await run(page, notices);
  await result(page, "UNAUTHENTICATED");

  const [patron, librarian] = [await tokenOf("demo-patron"), await tokenOf("demo-librarian")];
  await page.getByRole("button", { name: "Headers" }).click();
  await setText(
    page.locator(".graphiql-editor-tool .graphiql-editor:not(.hidden) .CodeMirror"),
    JSON.stringify({ Authorization: `Bearer ${patron}` }),
  );
  await run(page, notices);

  // The protocol does not say when a subscription has begun to listen, so reminders are sent until one shows.
  const { id } = (await ask("{ patron { id } }", patron)).patron;
  let isShown = false;
  const shown = result(page, "Your umbrella is at the desk.").finally(() => (isShown = true));
  while (!isShown) {
    await ask(
      `mutation { reminderSend(input: { patronId: "${id}", message: "Your umbrella is at the desk." }) { notice { id } } }`,
      librarian,
    );
    await Promise.race([shown, page.waitForTimeout(250)]);
  }
  await shown;
});

pageTest("the docs pane describes the schema", async (page) => {
  const docs = await openDocs(page);
  await docs.getByRole("link", { name: "Query", exact: true }).first().click();
  assert.equal(await docs.getByRole("link", { name: "works", exact: true }).textContent(), "works");
});

pageTest("the editor completes field names", async (page) => {
  // Completion needs the schema, and the docs show when it has come.
  await openDocs(page);
  await queryEditor(page).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.press("Delete");
  await page.keyboard.type("{ wor");
  const hints = page.locator(".CodeMirror-hint");
  await hints.first().waitFor();
  assert.ok((await hints.allTextContents()).includes("works"));
});

pageTest("a reload keeps the tabs and what was typed in them", async (page) => {
  const reloadOnceStored = async (text) => {
    const isStored = (part) =>
      ["query", "tabState"].every((key) => globalThis.sessionStorage[`stemma:graphiql:${key}`]?.includes(part));
    await page.waitForFunction(isStored, text);
    await page.reload();
    await queryEditor(page).waitFor();
  };

  await reloadOnceStored("{");
  assert.deepEqual(await tabs(page).allTextContents(), [examples[0].name]);

  await queryEditor(page).click();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.insertText("\n# my own note");
  await reloadOnceStored("# my own note");
  assert.equal(await tabs(page).count(), 1);
  assert.match(await textOf(queryEditor(page)), /# my own note$/);
});
