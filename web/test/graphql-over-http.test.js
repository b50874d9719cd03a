import assert from "node:assert/strict";
import { test } from "node:test";

import { auditServer } from "graphql-http";

import { startDemoServer } from "./demo-server.js";

test("/graphql passes every audit of the GraphQL over HTTP specification", async (context) => {
  const server = await startDemoServer();
  context.after(server.stop);
  const results = await auditServer({ url: new URL("graphql", server.graphiql).href });
  assert.ok(results.length > 50);
  assert.deepEqual(
    results.filter((result) => result.status !== "ok").map((result) => `${result.name}: ${result.reason}`),
    [],
  );
});
