//! Embeds the web app, GraphiQL and the example queries, so that the binary is the whole product.
//!
//! It writes `$OUT_DIR/embedded.rs`, which defines `APP`, `GRAPHIQL` and `EXAMPLES`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

type Result<T> = std::result::Result<T, String>;

/// What the bundle is made from. Watching all of `web/` would have cargo scan a developer's `node_modules`.
const WEB_INPUTS: [&str; 7] = [
    "docs/manuals",
    "web/.npmrc",
    "web/bundle.js",
    "web/package-lock.json",
    "web/package.json",
    "web/src",
    "web/tsconfig.json",
];

const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

const NPM_MISSING: &str = "npm was not found on the PATH. Stemma's build uses it to bundle the web app and GraphiQL.
Install Node.js 18 or later with npm, then build again:
  Debian or Ubuntu: sudo apt-get install nodejs npm
  macOS:            brew install node
  elsewhere:        https://nodejs.org/";

fn main() -> ExitCode {
    match embed() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn embed() -> Result<()> {
    let root = cargo_folder("CARGO_MANIFEST_DIR")?;
    let out = cargo_folder("OUT_DIR")?;

    let examples = files_in(&watched(root.join("graphql/examples")))?;
    let dist = bundle(&root, &out.join("bundle"))?;
    let (app, graphiql) = (files_in(&dist.join("app"))?, files_in(&dist.join("graphiql"))?);

    let code = [
        "/// The web app's files: name and gzipped bytes.\n",
        &table("APP", "&[u8]", "include_bytes", &app, |name| name.strip_suffix(".gz")),
        "/// GraphiQL's files: name and gzipped bytes.\n",
        &table("GRAPHIQL", "&[u8]", "include_bytes", &graphiql, |name| name.strip_suffix(".gz")),
        "/// The example queries: file stem and text.\n",
        &table("EXAMPLES", "&str", "include_str", &examples, |name| name.strip_suffix(".graphql")),
    ];
    let target = out.join("embedded.rs");
    fs::write(&target, code.concat()).map_err(cannot("write", &target))
}

/// A constant that lists, in order of their keys, the files to which `key` gives one.
fn table(constant: &str, content: &str, include: &str, files: &[PathBuf], key: fn(&str) -> Option<&str>) -> String {
    let mut rows: Vec<_> = files.iter().filter_map(|path| Some((key(path.file_name()?.to_str()?)?, path))).collect();
    rows.sort();
    let rows: String = rows.iter().map(|(key, path)| format!("    ({key:?}, {include}!({path:?})),\n")).collect();
    format!("pub const {constant}: &[(&str, {content})] = &[\n{rows}];\n")
}

/// Bundles a copy of the inputs in `workspace`, and returns the folder of the assets.
///
/// It works on a copy because a build must leave the source folder as it is.
fn bundle(root: &Path, workspace: &Path) -> Result<PathBuf> {
    let mut sources = Vec::new();
    for input in WEB_INPUTS {
        watched(root.join(input));
        read_tree(root, Path::new(input), &mut sources)?;
    }

    // Files that were deleted from the source must not live on in the copy. The installed packages stay.
    let web = workspace.join("web");
    for stale in [workspace.join("docs"), web.join("src"), web.join("dist")] {
        remove_folder(&stale)?;
    }
    for (relative, bytes) in &sources {
        let copy = workspace.join(relative);
        let folder = copy.parent().unwrap_or(workspace);
        fs::create_dir_all(folder).map_err(cannot("create", folder))?;
        fs::write(&copy, bytes).map_err(cannot("write", &copy))?;
    }

    install_packages(&web)?;
    npm(&web, &["run", "build"])?;
    Ok(web.join("dist"))
}

/// Runs `npm ci`, unless the packages of this very lock file are already installed.
fn install_packages(web: &Path) -> Result<()> {
    let lock_file = web.join("package-lock.json");
    let wanted = fs::read(&lock_file).map_err(cannot("read", &lock_file))?;

    // `npm ci` removes this copy first, so an installation that broke off is done again.
    let installed = web.join("node_modules/.installed-package-lock.json");
    if fs::read(&installed).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    npm(web, &["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline"])?;
    fs::write(&installed, wanted).map_err(cannot("write", &installed))
}

fn npm(folder: &Path, arguments: &[&str]) -> Result<()> {
    let command = format!("npm {}", arguments.join(" "));
    let output =
        Command::new(NPM).args(arguments).current_dir(folder).output().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => NPM_MISSING.to_owned(),
            _ => format!("cannot run `{command}`: {error}"),
        })?;
    if output.status.success() {
        return Ok(());
    }
    Err(format!(
        "The web app could not be bundled: `{command}` failed in {} ({})\n{}{}",
        folder.display(),
        output.status,
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr),
    ))
}

/// Collects the file at `relative`, or all the files below it.
fn read_tree(base: &Path, relative: &Path, files: &mut Vec<(PathBuf, Vec<u8>)>) -> Result<()> {
    let path = base.join(relative);
    if path.is_dir() {
        return names_in(&path)?.iter().try_for_each(|name| read_tree(base, &relative.join(name), files));
    }
    files.push((relative.to_owned(), fs::read(&path).map_err(cannot("read", &path))?));
    Ok(())
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(names_in(folder)?.iter().map(|name| folder.join(name)).filter(|path| path.is_file()).collect())
}

/// Sorted, and without the hidden files and backups that editors leave. A missing folder has none.
fn names_in(folder: &Path) -> Result<Vec<String>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(cannot("list", folder))? {
        let name = entry.map_err(cannot("list", folder))?.file_name();
        let name = name.into_string().map_err(|name| format!("{name:?} in {} is not UTF-8", folder.display()))?;
        if !name.starts_with('.') && !name.ends_with('~') {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

fn remove_folder(folder: &Path) -> Result<()> {
    if folder.exists() { fs::remove_dir_all(folder).map_err(cannot("remove", folder)) } else { Ok(()) }
}

/// Has cargo run this script again when `path` changes.
fn watched(path: PathBuf) -> PathBuf {
    println!("cargo::rerun-if-changed={}", path.display());
    path
}

fn cargo_folder(variable: &str) -> Result<PathBuf> {
    env::var_os(variable).map(PathBuf::from).ok_or_else(|| format!("{variable} is not set: build with cargo"))
}

fn cannot(action: &str, path: &Path) -> impl FnOnce(io::Error) -> String {
    move |error| format!("cannot {action} {}: {error}", path.display())
}
