// Writes each asset, gzipped, to dist/app/NAME.gz or dist/graphiql/NAME.gz, where build.rs finds it.

import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";
import markdownIt from "markdown-it";

const common = { bundle: true, format: "esm", target: "es2022", minify: true, write: false };

/** Imports a manual as HTML. The manuals link to each other by file name, and the app serves each without its ending. */
const manuals = {
  name: "manuals",
  setup(bundler) {
    bundler.onLoad({ filter: /\.md$/ }, async ({ path }) => {
      const html = markdownIt({ typographer: true }).render(await readFile(path, "utf8"));
      return { contents: html.replace(/href="(\w+)\.md"/g, 'href="$1"'), loader: "text" };
    });
  },
};

async function store(outdir, files) {
  await rm(outdir, { recursive: true, force: true });
  await mkdir(outdir, { recursive: true });
  for (const { path, contents } of files) {
    await writeFile(join(outdir, `${basename(path)}.gz`), gzipSync(contents, { level: 9 }));
  }
}

async function bundleGraphiql(outdir) {
  const entryPoints = ["index.html", "main.css", "main.tsx"].map((name) => `src/graphiql/${name}`);
  const { outputFiles } = await build({ ...common, entryPoints, loader: { ".html": "copy" }, outdir });
  await store(outdir, outputFiles);
}

/** Every name but the page's has a digest in it, so a browser may keep the file for good. */
async function bundleApp(outdir) {
  const { outputFiles, metafile } = await build({
    ...common,
    entryPoints: ["src/app/main.tsx", "src/app/styles/main.css", "src/app/icon.svg"],
    entryNames: "[name]-[hash]",
    loader: { ".woff2": "file", ".svg": "copy" },
    plugins: [manuals],
    splitting: true,
    metafile: true,
    outdir,
  });
  const paths = Object.keys(metafile.outputs);
  const named = (pattern) => paths.find((path) => pattern.test(basename(path)));
  const address = (path) => `{{root}}assets/${basename(path)}`;
  const script = named(/^main-.*\.js$/);
  const shared = metafile.outputs[script].imports.filter(({ kind }) => kind === "import-statement");
  const links = [
    `<link rel="icon" href="${address(named(/^icon-/))}" />`,
    `<link rel="stylesheet" href="${address(named(/^main-.*\.css$/))}" />`,
    ...shared.map(({ path }) => `<link rel="modulepreload" href="${address(path)}" />`),
    `<script type="module" src="${address(script)}"></script>`,
  ];
  const page = (await readFile("src/app/index.html", "utf8")).replace("<!-- assets -->", links.join("\n    "));
  await store(outdir, [...outputFiles, { path: "index.html", contents: page }]);
}

await Promise.all([bundleApp("dist/app"), bundleGraphiql("dist/graphiql")]);
