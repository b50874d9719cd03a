// Compiles the clients in `clients/` against the binary's public schema, and runs them on the demo library.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

import { build } from "esbuild";
import { buildSchema, validate } from "graphql";
import relayCompiler from "relay-compiler";

import { createClient, SEARCH, WORK } from "../clients/apollo/client.js";
import { startDemoServer } from "./demo-server.js";

const WORDS = "fiction";

let server;
let url;
let schema;
let titles;

async function ask(query, token) {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const { data, errors } = await (
    await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) })
  ).json();
  assert.equal(errors, undefined);
  return data;
}

/** Lends a copy of a work, as someone at the desk would while the client is open. */
async function lend(title) {
  const { search } = await ask(
    `{ search(query: "${WORDS}", first: 100) { nodes { work { title items { nodes { barcode status } } } } } }`,
  );
  const { items } = search.nodes.find(({ work }) => work.title === title).work;
  const { barcode } = items.nodes.find(({ status }) => status === "AVAILABLE");
  const input = `{ username: "demo-clerk", password: "${server.passwords["demo-clerk"]}" }`;
  const { token } = (await ask(`mutation { sessionCreate(input: ${input}) { token } }`)).sessionCreate;
  const loan = `mutation { loanCheckOut(input: { barcode: "${barcode}", cardNumber: "200002" }) { errors { code } } }`;
  assert.deepEqual((await ask(loan, token)).loanCheckOut.errors, []);
}

before(async () => {
  schema = execFileSync(process.env.STEMMA, ["schema", "--public"], { encoding: "utf8" });
  server = await startDemoServer();
  url = new URL("graphql", server.url).href;
  const { search } = await ask(`{ search(query: "${WORDS}", sort: TITLE, first: 100) { nodes { work { title } } } }`);
  titles = search.nodes.map(({ work }) => work.title);
  assert.ok(titles.length > 6);
});

after(() => server?.stop());

const titlesOf = ({ edges }) => edges.map(({ node }) => node.work.title);

test("Relay compiles, pages both ways, and refetches availability by its id", async () => {
  const folder = new URL("../clients/relay/", import.meta.url);
  writeFileSync(new URL("schema.graphql", folder), schema);
  execFileSync(relayCompiler, ["--noWatchman"], { cwd: folder, encoding: "utf8" });
  // Relay's modules import each other as only a bundler allows, with no file endings.
  const outfile = "__generated__/bundle.js";
  const options = { bundle: true, format: "esm", packages: "external", absWorkingDir: fileURLToPath(folder) };
  await build({ ...options, entryPoints: ["client.js"], outfile });
  const { createEnvironment, Search } = await import(new URL(outfile, folder));

  const forward = new Search(createEnvironment(url), WORDS);
  await forward.load({ first: 3 });
  await forward.load({ first: 100, after: forward.read().pageInfo.endCursor });
  assert.deepEqual(titlesOf(forward.read()), titles);

  const backward = new Search(createEnvironment(url), WORDS);
  await backward.load({ last: 3 });
  await backward.load({ last: 3, before: backward.read().pageInfo.startCursor });
  assert.deepEqual(titlesOf(backward.read()), titles.slice(-6));

  const hit = forward.read().edges.findLast(({ node }) => forward.availabilityOf(node).available > 0).node;
  const { available } = forward.availabilityOf(hit);
  await lend(hit.work.title);
  await forward.refetch(hit);
  assert.equal(forward.availabilityOf(hit).available, available - 1);
});

test("Apollo persists its queries, joins pages, and shares availability between queries", async () => {
  for (const document of [SEARCH, WORK]) assert.deepEqual(validate(buildSchema(schema), document), []);
  const methods = [];
  const client = createClient(url, (address, options) => {
    methods.push(options.method);
    return fetch(address, options);
  });
  const load = (query, variables) => client.query({ query, variables, fetchPolicy: "network-only" });
  const cached = () => client.readQuery({ query: SEARCH, variables: { words: WORDS } }).search;

  await load(SEARCH, { words: WORDS });
  await load(SEARCH, { words: WORDS, after: cached().pageInfo.endCursor });
  assert.deepEqual(methods, ["GET", "POST", "GET"]);
  assert.deepEqual(titlesOf(cached()), titles.slice(0, 6));

  const at = cached().edges.findIndex(({ node }) => node.work.availability.available > 0);
  const { work } = cached().edges[at].node;
  await lend(work.title);
  await load(WORK, { id: work.id });
  assert.equal(cached().edges[at].node.work.availability.available, work.availability.available - 1);
});
