/** Scripts lie in `assets/`, so this holds behind any path prefix. */
export const root = new URL("..", import.meta.url);

/** The name that the page came with, until the API has answered. */
export const servedName = document.querySelector<HTMLMetaElement>("meta[name=application-name]")?.content ?? "";

/** The only other hosts that the page may load pictures from. One that starts with `*.` stands for a whole domain. */
export const coverHosts = document.querySelector<HTMLMetaElement>("meta[name=cover-hosts]")?.content.split(" ") ?? [];

/** What the server starts its addresses with until it has been told its own. */
const DEFAULT_BASE_URL = "http://127.0.0.1:8080/";

/** An address from the server, as this browser reaches it. */
export const reachable = (url: string): string =>
  url.startsWith(DEFAULT_BASE_URL) ? root.href + url.slice(DEFAULT_BASE_URL.length) : url;
