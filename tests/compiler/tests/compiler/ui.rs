//! Snapshots of the diagnostics, and the manual page made from them. `BLESS=1` rewrites both.

use crate::assert_none;
use func_compiler::{Code, DiskLoader, FolderEntry, Lint, Loader};
use func_compiler_tests::{compare, files, rendered, repository, stem};
use std::{
    fs, io,
    path::{Path, PathBuf},
};

/// Reads from `tests/ui`, so that the paths in messages are short, and expands repetitions.
struct Examples<'a> {
    /// The name of the example. Nothing lies near it but the folder of that name, if there is one.
    name: &'a str,
}

/// The number of `link-N.fc`, an endless chain of files that each include the next.
fn link(path: &Path) -> Option<usize> {
    path.file_stem()?.to_str()?.strip_prefix("link-")?.parse().ok()
}

impl Loader for Examples<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(number) = link(path) {
            return Ok(format!("#include \"link-{}.fc\";\n", number + 1).into());
        }
        let bytes = DiskLoader.read(&repository("tests/ui").join(path))?;
        Ok(String::from_utf8(bytes).map_or_else(|it| it.into_bytes(), |it| expand(&it).into()))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        match link(path) {
            Some(_) => Ok(path.into()),
            None => DiskLoader.canonical(&repository("tests/ui").join(path)),
        }
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        match folder.to_str() {
            Some("") => vec![FolderEntry::Folder(self.name.into())],
            Some(name) if name == self.name => DiskLoader.list(&repository("tests/ui").join(name)),
            _ => Vec::new(),
        }
    }
}

/// Replaces `{{COUNT|TEXT}}` by that many copies of the text, in which `$n` counts from 1 and `$m`
/// from 0.
fn expand(source: &str) -> String {
    let mut parts = source.split("{{");
    let mut expanded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let directive = part.split_once('|').and_then(|(count, rest)| {
            // A text may end in a brace of its own.
            let end = rest.find("}}")?;
            let end = end + rest[end + 2..].bytes().take_while(|&it| it == b'}').count();
            Some((count.parse::<usize>().ok()?, &rest[..end], &rest[end + 2..]))
        });
        match directive {
            Some((count, text, after)) if text.contains('$') => {
                let copy = |n: usize| {
                    text.replace("$n", &n.to_string()).replace("$m", &(n - 1).to_string())
                };
                expanded.extend((1..=count).map(copy).chain([after.into()]));
            }
            Some((count, text, after)) => expanded.extend([&text.repeat(count), after]),
            None => expanded.extend(["{{", part]),
        }
    }
    expanded
}

struct Example {
    /// The name of a code, perhaps with `-variant` after it.
    name: String,
    source: String,
    output: String,
    codes: Vec<Code>,
}

impl Example {
    fn run(path: &Path) -> Self {
        let name = stem(path);
        let source = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
        let flags = source.lines().next().and_then(|line| line.strip_prefix(";; flags:"));
        let file = format!("{name}.fc");
        let arguments = flags.unwrap_or_default().split_whitespace().chain([file.as_str()]);
        let options = func_cli::Options::parse(arguments.map(Into::into))
            .unwrap_or_else(|error| panic!("{file}: {error}"));
        let mut compilation = options.compiler.compile_with(&Examples { name: &name });
        // Of a flood, only the end is of interest.
        if let surplus @ 20.. = compilation.diagnostics.len().saturating_sub(2) {
            compilation.diagnostics.drain(..surplus);
        }
        let codes = compilation.diagnostics.iter().map(|it| it.code).collect();
        Self { name, source, output: rendered(&compilation), codes }
    }

    fn code_name(&self) -> &str {
        self.name.split('-').next().unwrap_or_default()
    }
}

fn manual(examples: &[Example]) -> String {
    let mut page = include_str!("diagnostics-introduction.md").to_owned();
    let lints: Vec<_> = Lint::ALL.iter().map(|lint| lint.code()).collect();
    for (heading, is_lint) in [("Lints", true), ("Errors", false)] {
        let codes = Code::all().filter(|code| lints.contains(code) == is_lint);
        let mut links: Vec<_> = codes.map(|code| format!("[`{code}`](#{code})")).collect();
        links.sort();
        page +=
            &format!("**{heading}:**\n{}\n{}", links.join(",\n"), if is_lint { "\n" } else { "" });
    }
    for code in Code::all() {
        page += &format!("\n## `{code}`\n\n{}\n", code.explanation().trim_end());
        let of_code = examples.iter().filter(|it| it.code_name() == code.name());
        if let Some(Example { source, output, .. }) = of_code.min_by_key(|it| &it.name) {
            let source = source.trim_end().replace(['\0', '\r'], "");
            page += &format!("\n```func\n{source}\n```\n\n```text\n{output}```\n");
        }
    }
    page
}

#[test]
fn every_code_has_a_snapshot_and_an_entry_in_the_manual() {
    let folder = repository("tests/ui");
    let examples: Vec<_> = files(&folder, "fc").iter().map(|path| Example::run(path)).collect();
    let mut faults = Vec::new();
    for example @ Example { name, output, codes, .. } in &examples {
        faults.extend(compare(&format!("tests/ui/{name}.stderr"), output));
        if !codes.iter().any(|code| code.name() == example.code_name()) {
            faults.push(format!("tests/ui/{name}.fc does not give the code in its name\n{output}"));
        }
    }
    // Only a bug in the optimiser gives its code. The optimiser's own tests plant some.
    for code in Code::all().filter(|code| code.name() != "optimizer_failed") {
        if !examples.iter().any(|example| example.code_name() == code.name()) {
            faults.push(format!("`{code}` needs an example, tests/ui/{code}.fc"));
        }
    }
    for snapshot in files(&folder, "stderr") {
        if !snapshot.with_extension("fc").exists() {
            faults.push(format!("tests/ui/{}.stderr has no source", stem(&snapshot)));
        }
    }
    faults.extend(compare("docs/diagnostics.md", &manual(&examples)));
    assert_none(&faults);
}

#[test]
fn repetitions_expand() {
    assert_eq!(
        expand("{{2|(}}1{{2|)}} {{2|a$n=a$m;}} {{2|}}} {{x}}"),
        "((1)) a1=a0;a2=a1; }} {{x}}"
    );
}
