// What the web app's stories share. With SCREENSHOTS set to a folder, each inspected page is also saved there.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import axe from "axe-core";
import { chromium } from "playwright-core";

const DESKTOP = { width: 1280, height: 860 };
const PHONE = { width: 375, height: 740 };
const POLL_MS = 100;
const MAX_POLLS = 600;

/** Starts a library and a browser for one file, and gives its `story` function. */
export function storiesOn(startServer) {
  let server;
  let browser;
  before(async () => {
    server = await startServer();
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  });
  after(async () => {
    await browser?.close();
    await server?.stop();
  });

  /** A story also fails on any error in the console, which includes a breach of the policy, or a request elsewhere. */
  return (name, steps) =>
    test(name, async (t) => {
      const problems = [];
      async function arrive(path, username) {
        const context = await browser.newContext({
          baseURL: server.url.href,
          viewport: DESKTOP,
          reducedMotion: "reduce",
          // Far from the branches' zone, so that a time on the wrong clock shows.
          timezoneId: server.clock && "America/Los_Angeles",
        });
        if (server.clock) await context.clock.setSystemTime(server.clock);
        t.after(() => context.close());
        const page = await context.newPage();
        page.on(
          "console",
          (message) =>
            message.type() === "error" &&
            !/^Failed to load resource/.test(message.text()) &&
            problems.push(message.text()),
        );
        page.on("pageerror", (error) => problems.push(error.message));
        page.on(
          "request",
          (request) =>
            /^http/.test(request.url()) && !request.url().startsWith(server.url.href) && problems.push(request.url()),
        );
        const visitor = new Visitor(page, server);
        await page.goto(username ? `/sign-in?next=${encodeURIComponent(path)}` : path);
        if (username) {
          await visitor.signIn(username);
          await page.waitForURL(path);
        }
        await visitor.settle();
        return visitor;
      }
      await steps({
        arrive,
        server,
        ask: (query, username) => ask(server, query, username),
        arrange: (...given) => arrange(server, ...given),
        after: (end) => t.after(end),
      });
      assert.deepEqual(problems, []);
    });
}

/** Waits for what a server does in the background, and gives the first result of `check` that is not falsy. */
export async function eventually(check) {
  for (let tries = 0; tries < MAX_POLLS; tries++) {
    const result = await check();
    if (result) return result;
    await sleep(POLL_MS);
  }
  assert.fail(`It never came true: ${check}`);
}

/** Asks the API directly, to set a scene or to see what was stored. */
async function ask(server, query, username) {
  const signIn = `mutation { sessionCreate(input: { username: "${username}", password: "${server.passwords[username]}" }) { token } }`;
  const authorization = username && { authorization: `Bearer ${(await ask(server, signIn)).sessionCreate.token}` };
  const response = await fetch(new URL("graphql", server.url), {
    method: "POST",
    headers: { "content-type": "application/json", ...authorization },
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

/** Runs a mutation that must be accepted, and gives its payload. The input is written as GraphQL. */
async function arrange(server, username, mutation, input, fields = "") {
  const query = `mutation { ${mutation}(input: { ${input} }) { ${fields} errors { message } } }`;
  const payload = (await ask(server, query, username))[mutation];
  assert.deepEqual(payload.errors, []);
  return payload;
}

/** Someone at a browser, who finds things by their names as a screen reader gives them. */
class Visitor {
  constructor(page, server) {
    this.page = page;
    this.server = server;
  }

  /** The topmost dialog, or else the page. */
  get view() {
    return this.page.locator("dialog[open]:last-of-type, body:not(:has(dialog[open]))");
  }

  find(role, name, within = this.view) {
    return within.getByRole(role, { name, exact: true }).first();
  }

  field(label) {
    return this.view.getByLabel(label, { exact: true }).and(this.page.locator("input, select, textarea")).last();
  }

  row(text) {
    return this.view.getByRole("row").filter({ hasText: text }).first();
  }

  async settle() {
    await this.page.waitForFunction(() => document.querySelector("h1") && !document.querySelector("[aria-busy=true]"));
  }

  async open(path) {
    await this.page.goto(path);
    await this.settle();
  }

  async press(name, within) {
    await this.find("button", name, within).click();
    await this.settle();
  }

  async follow(name, within) {
    await this.find("link", name, within).click();
    await this.settle();
  }

  async fill(fields) {
    for (const [label, text] of Object.entries(fields)) await this.field(label).fill(text);
  }

  /** From a menu that is searched by typing. */
  async choose(label, typed, option) {
    await this.field(label).fill(typed);
    await this.view.getByRole("listbox").getByRole("option", { name: option }).first().click();
  }

  async signIn(username) {
    await this.fill({ "Card number or username": username, Password: this.server.passwords[username] });
    await this.find("button", "Sign in").click();
  }

  /** As a barcode scanner does: keys, wherever the focus is, and Enter. */
  async scan(...codes) {
    for (const code of codes) await this.page.keyboard.type(`${code}\n`);
  }

  /** The same at a scanner's speed, however slow this machine is. The app tells a scan from typing by that. */
  async scanAtSpeed(code) {
    const session = await this.page.context().newCDPSession(this.page);
    const start = Date.now() / 1000;
    for (const [at, key] of [...code, "Enter"].entries()) {
      const keys = key === "Enter" ? { text: "\r", windowsVirtualKeyCode: 13 } : { text: key };
      await session.send("Input.dispatchKeyEvent", { type: "keyDown", key, timestamp: start + at / 1000, ...keys });
      await session.send("Input.dispatchKeyEvent", { type: "keyUp", key });
    }
    await session.detach();
  }

  /** Keeps the page's mutations from the server, until the function that it gives is called. */
  async holdMutations() {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await this.page.route("**/graphql", async (route) => {
      if (route.request().headers()["idempotency-key"]) await released;
      // The page may have been reloaded meanwhile.
      await route.fallback().catch(() => undefined);
    });
    return release;
  }

  async sees(text, within = this.page) {
    await within.getByText(text).locator("visible=true").first().waitFor();
  }

  async seesNo(text, within = this.page) {
    await within.getByText(text).first().waitFor({ state: "hidden" });
  }

  /** Runs axe in light at a desktop's width and in dark at a phone's, where nothing may stick out sideways. */
  async inspect(name) {
    await this.settle();
    await this.page.evaluate(`window.axe ?? (() => { ${axe.source} })(); undefined`);
    for (const [colorScheme, viewport] of [
      ["dark", PHONE],
      ["light", DESKTOP],
    ]) {
      await this.page.setViewportSize(viewport);
      await this.page.emulateMedia({ colorScheme });
      if (process.env.SCREENSHOTS) {
        const fullPage = !(await this.page.locator("dialog[open]").count());
        await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${viewport.width}.png`), fullPage });
      }
      const found = await this.page.evaluate(async () => {
        const { violations } = await window.axe.run({ resultTypes: ["violations"], preload: false });
        const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
        const { scrollWidth, clientWidth } = document.documentElement;
        return [
          ...serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
          ...(scrollWidth > clientWidth ? [`the page is ${scrollWidth} pixels wide`] : []),
          ...[...document.querySelectorAll("[role=alert]")]
            .filter((it) => /Try again$/.test(it.textContent))
            .map((it) => it.textContent),
        ];
      });
      assert.deepEqual(found, [], `${name} in ${colorScheme}`);
    }
  }
}
