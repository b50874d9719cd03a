import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const START_TIMEOUT_MS = 120_000;

/** Serves the demo library from the binary that STEMMA names, and resolves once it is ready. */
export async function startDemoServer() {
  const binary = process.env.STEMMA;
  if (!binary) {
    throw new Error("Set STEMMA to the path of the stemma binary.");
  }
  const data = await mkdtemp(join(tmpdir(), "stemma-web-"));
  const server = spawn(binary, ["serve", "--demo", "--data", data, "--listen", "127.0.0.1:0"]);
  let log = "";
  server.stderr.on("data", (chunk) => (log += chunk));
  server.on("error", (error) => (log += error.message));
  const closed = new Promise((resolve) => server.on("close", resolve));

  const stop = async () => {
    server.kill();
    await closed;
    await rm(data, { recursive: true, force: true });
  };

  const ended = new AbortController();
  const deadline = setTimeout(() => ended.abort(new Error("it was not ready in time")), START_TIMEOUT_MS);
  closed.then((status) => ended.abort(new Error(`it ended with status ${status}`)));
  try {
    const graphiql = await printedAddress(server.stdout, ended.signal);
    await untilReady(new URL("ready", graphiql), ended.signal);
    return { graphiql, stop };
  } catch (error) {
    const reason = ended.signal.reason ?? error;
    await stop();
    throw new Error(`${binary} did not start: ${reason.message}\n${log}`, { cause: error });
  } finally {
    clearTimeout(deadline);
  }
}

async function printedAddress(stdout, signal) {
  const lines = createInterface({ input: stdout });
  lines.on("line", (line) => {
    const address = /^GraphiQL: (\S+)$/.exec(line)?.[1];
    if (address) {
      lines.emit("address", address);
    }
  });
  const [address] = await once(lines, "address", { signal });
  return new URL(address);
}

async function untilReady(url, signal) {
  while ((await fetch(url, { signal })).status !== 200) {
    await sleep(100, undefined, { signal });
  }
}
