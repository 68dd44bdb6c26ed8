//! The two JSON documents: the report of `--json`, and func-js's artifact.

use crate::version_number;
use base64::{Engine, prelude::BASE64_STANDARD};
use func_compiler::{Compilation, Contract, Diagnostic, SourceMap};
use std::{
    fmt::{self, Display, Formatter, Write},
    path::{Component, Path, PathBuf},
};

enum Json {
    Null,
    Number(usize),
    Text(String),
    List(Vec<Json>),
    Object(Vec<(&'static str, Json)>),
}

fn text(value: impl Into<String>) -> Json {
    Json::Text(value.into())
}

pub(crate) fn report(compilation: &Compilation) -> String {
    let mut fields = Vec::new();
    if let Some(contract) = &compilation.contract {
        fields.push(("hash", text(contract.hash().to_string())));
        fields.push(("boc", text(BASE64_STANDARD.encode(contract.boc()))));
        fields.push(("fift", text(contract.fift())));
    }
    let diagnostics = compilation.diagnostics.iter().map(|it| describe(it, &compilation.sources));
    fields.push(("release", text(compilation.release.name())));
    fields.push(("diagnostics", Json::List(diagnostics.collect())));
    format!("{}\n", Json::Object(fields))
}

fn describe(diagnostic: &Diagnostic, sources: &SourceMap) -> Json {
    let place = diagnostic.span.map(|span| sources.locate(span));
    let place = place.as_ref();
    Json::Object(vec![
        ("severity", text(if diagnostic.is_error() { "error" } else { "warning" })),
        ("code", text(diagnostic.code.name())),
        ("message", text(&diagnostic.message)),
        ("file", place.map_or(Json::Null, |at| text(at.file.path().to_string_lossy()))),
        ("line", place.map_or(Json::Null, |at| Json::Number(at.line))),
        ("column", place.map_or(Json::Null, |at| Json::Number(at.column))),
        ("rendered", text(diagnostic.render(sources))),
    ])
}

/// As in func-js, the source that was opened last comes first.
pub(crate) fn artifact(contract: &Contract, sources: &SourceMap) -> String {
    let sources = sources.files().iter().rev().map(|file| {
        let name = text(normalised(file.path()).to_string_lossy());
        Json::Object(vec![("filename", name), ("content", text(file.text()))])
    });
    let artifact = Json::Object(vec![
        ("artifactVersion", Json::Number(1)),
        ("version", text(version_number(contract.release()))),
        ("sources", Json::List(sources.collect())),
        ("codeBoc", text(BASE64_STANDARD.encode(contract.boc()))),
        ("fiftCode", text(contract.fift())),
    ]);
    artifact.to_string()
}

/// The path without `.`, and without the `..` that follow a folder's name.
fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => _ = result.pop(),
            _ => result.push(component),
        }
    }
    result
}

impl Display for Json {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { "," };
        match self {
            Self::Null => f.write_str("null"),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => write_string(f, text),
            Self::List(items) => {
                f.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", comma(index))?;
                }
                f.write_char(']')
            }
            Self::Object(fields) => {
                f.write_char('{')?;
                for (index, (name, value)) in fields.iter().enumerate() {
                    write!(f, "{}\"{name}\":{value}", comma(index))?;
                }
                f.write_char('}')
            }
        }
    }
}

/// Escapes exactly what JavaScript's `JSON.stringify` does, so artifacts are equal byte for byte.
fn write_string(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' => f.write_str("\\\"")?,
            '\\' => f.write_str("\\\\")?,
            '\n' => f.write_str("\\n")?,
            '\r' => f.write_str("\\r")?,
            '\t' => f.write_str("\\t")?,
            '\x08' => f.write_str("\\b")?,
            '\x0c' => f.write_str("\\f")?,
            ..' ' => write!(f, "\\u{:04x}", character as u32)?,
            _ => f.write_char(character)?,
        }
    }
    f.write_char('"')
}
