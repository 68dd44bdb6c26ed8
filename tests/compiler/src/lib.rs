//! The fixtures under `tests/`, for the compiler's tests and benchmarks.

use func_compiler::{Compilation, Compiler, MemoryLoader, Release};
use sha2::{Digest, Sha256};
use std::{
    env, fs,
    path::{Path, PathBuf},
};

/// A program in one source.
pub struct Case {
    /// What to call it when it fails.
    pub name: String,
    /// The FunC text.
    pub source: String,
    /// The one release to compile it with, if it names one.
    pub release: Option<Release>,
}

/// A path given from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The text of a file that must exist.
pub fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A file's name without its extension.
pub fn stem(path: &Path) -> String {
    path.file_stem().expect("a file name").to_string_lossy().into_owned()
}

/// The entries of a folder, sorted.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("a folder");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.sort();
    paths
}

/// The files of a folder that have this extension, sorted.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut paths = entries(folder);
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    paths
}

/// The objects in a file that has one on each line.
pub fn json_lines(path: &Path) -> Vec<serde_json::Value> {
    let parse = |line| serde_json::from_str(line).expect("a line of JSON");
    read(path).lines().filter(|line| !line.is_empty()).map(parse).collect()
}

/// The names of the topics in `tests/cases`.
pub fn topics() -> Vec<String> {
    let mut topics: Vec<_> =
        entries(&repository("tests/cases")).iter().map(|it| stem(it)).collect();
    topics.sort();
    topics.dedup();
    topics
}

/// The programs of a topic: the lines of a `.jsonl` file, or the files in a folder.
pub fn cases(topic: &str) -> Vec<Case> {
    let folder = repository("tests/cases").join(topic);
    if folder.is_dir() {
        let case = |path: &PathBuf| Case { name: stem(path), source: read(path), release: None };
        return files(&folder, "fc").iter().map(case).collect();
    }
    let case = |line: &serde_json::Value| Case {
        name: line["name"].as_str().expect("a name").into(),
        source: line["source"].as_str().expect("a source").into(),
        release: line["func"].as_str().map(|name| name.parse().expect("a release")),
    };
    json_lines(&folder.with_extension("jsonl")).iter().map(case).collect()
}

/// Compiles a source that includes nothing, or only the bundled standard library.
pub fn compile(source: impl Into<Vec<u8>>, release: Release) -> Compilation {
    let loader = MemoryLoader::new().with("case.fc", source);
    Compiler::new().file("case.fc").version(release).compile_with(&loader)
}

/// A program whose only code is this `asm` string.
pub fn asm_program(text: &str) -> String {
    format!("() code() impure asm \"\"\"\n{text}\n\"\"\";\n() main() {{ code(); }}\n")
}

/// All the diagnostics, as `funcc` prints them.
pub fn rendered<T>(compilation: &Compilation<T>) -> String {
    let texts = compilation.diagnostics.iter().map(|it| it.render(&compilation.sources));
    texts.map(|text| format!("{}\n", text.trim_end())).collect::<Vec<_>>().join("\n")
}

/// The first 16 hexadecimal digits of the SHA-256.
pub fn digest(text: &str) -> String {
    Sha256::digest(text)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Says how a generated file differs from what it should hold. With `BLESS` set, rewrites it.
pub fn compare(path: &str, actual: &str) -> Option<String> {
    let file = repository(path);
    let recorded = if file.exists() { read(&file) } else { String::new() };
    if recorded == actual {
        return None;
    }
    if env::var_os("BLESS").is_some() {
        fs::write(file, actual).expect("a writable checkout");
        return None;
    }
    Some(format!("{path} is out of date; `BLESS=1` rewrites it\n{}", diff(&recorded, actual)))
}

/// The lines that differ, with a few around them: `-` for the expected and `+` for the actual.
pub fn diff(expected: &str, actual: &str) -> String {
    similar::TextDiff::from_lines(expected, actual).unified_diff().to_string()
}
