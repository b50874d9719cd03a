// Writes each asset, gzipped, to dist/NAME.gz, where build.rs finds it.

import { mkdir, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

const outdir = "dist";

const { outputFiles } = await build({
  entryPoints: ["src/index.html", "src/main.css", "src/main.tsx"],
  loader: { ".html": "copy" },
  bundle: true,
  format: "esm",
  target: "es2022",
  minify: true,
  outdir,
  write: false,
});

await rm(outdir, { recursive: true, force: true });
await mkdir(outdir);
for (const { path, contents } of outputFiles) {
  await writeFile(join(outdir, `${basename(path)}.gz`), gzipSync(contents, { level: 9 }));
}
