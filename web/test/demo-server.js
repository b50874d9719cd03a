import { execFileSync, spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const START_TIMEOUT_MS = 120_000;

export const startDemoServer = () => startServer(["--demo"]);

export const startDemoServerWith = (flags) => startServer(["--demo", ...flags]);

/** The demo, whose clock runs on from a given moment. The browsers of its stories are set to the same. */
export const startDemoServerAt = async (clock) => ({ ...(await startServer(["--demo", "--clock", clock])), clock });

/** A library with nothing in it but the account `root`. */
export async function startEmptyServer() {
  const password = "a long pass phrase";
  const server = await startServer([]);
  execFileSync(process.env.STEMMA, ["account", "create", "--data", server.data, "--role", "admin", "--name", "root"], {
    input: password,
    stdio: "pipe",
  });
  return { ...server, passwords: { root: password } };
}

/** Runs the binary that STEMMA names, and resolves once it is ready. */
async function startServer(flags) {
  const binary = process.env.STEMMA;
  if (!binary) {
    throw new Error("Set STEMMA to the path of the stemma binary.");
  }
  const data = await mkdtemp(join(tmpdir(), "stemma-web-"));
  const server = spawn(binary, ["serve", ...flags, "--data", data, "--listen", "127.0.0.1:0"]);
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
    const { url, passwords } = await greeting(server.stdout, ended.signal);
    await untilReady(new URL("ready", url), ended.signal);
    return { url, graphiql: new URL("graphiql", url), passwords, data, stop };
  } catch (error) {
    const reason = ended.signal.reason ?? error;
    await stop();
    throw new Error(`${binary} did not start: ${reason.message}\n${log}`, { cause: error });
  } finally {
    clearTimeout(deadline);
  }
}

/** Reads what the server prints as it starts, which ends with the address of the web app. */
async function greeting(stdout, signal) {
  const passwords = {};
  for await (const line of createInterface({ input: stdout, signal })) {
    const [, username, password] = /^Sign in as .* username (\S+) +password (\S+)$/.exec(line) ?? [];
    if (username) passwords[username] = password;
    const address = /^Web app: (\S+)$/.exec(line)?.[1];
    if (address) return { url: new URL(address), passwords };
  }
  throw new Error("it printed no address");
}

async function untilReady(url, signal) {
  while ((await fetch(url, { signal })).status !== 200) {
    await sleep(100, undefined, { signal });
  }
}
