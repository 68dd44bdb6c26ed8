//! The two JSON documents: the report of `--json`, and func-js's artifact.

use crate::version_number;
use base64::{Engine, prelude::BASE64_STANDARD};
use func_compiler::{Compilation, Contract, Diagnostic, SourceFile, SourceMap};
use serde::Serialize;
use std::path::{Component, Path, PathBuf};

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    code: Option<ReportedCode>,
    release: &'static str,
    diagnostics: Vec<ReportedDiagnostic<'a>>,
}

#[derive(Serialize)]
struct ReportedCode {
    hash: String,
    boc: String,
    fift: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    optimization: Option<ReportedOptimization>,
}

#[derive(Serialize)]
struct ReportedOptimization {
    edition: u32,
    functions: usize,
    conservative_functions: usize,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct ReportedDiagnostic<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    rendered: String,
}

pub(crate) fn report(compilation: &Compilation) -> serde_json::Result<String> {
    let code = compilation.contract.as_ref().map(|contract| ReportedCode {
        hash: contract.hash().to_string(),
        boc: BASE64_STANDARD.encode(contract.boc()),
        fift: contract.fift(),
        optimization: contract.optimization().map(|it| ReportedOptimization {
            edition: it.edition.number(),
            functions: it.functions,
            conservative_functions: it.conservative_functions,
            notes: it.notes.iter().map(|note| note.render(&compilation.sources)).collect(),
        }),
    });
    let diagnostics = compilation.diagnostics.iter().map(|it| describe(it, &compilation.sources));
    let release = compilation.release.name();
    Ok(serde_json::to_string(&Report { code, release, diagnostics: diagnostics.collect() })? + "\n")
}

fn describe<'a>(diagnostic: &'a Diagnostic, sources: &SourceMap) -> ReportedDiagnostic<'a> {
    let place = diagnostic.span.map(|span| sources.locate(span));
    let place = place.as_ref();
    ReportedDiagnostic {
        severity: if diagnostic.is_error() { "error" } else { "warning" },
        code: diagnostic.code.name(),
        message: &diagnostic.message,
        file: place.map(|at| at.file.path().to_string_lossy().into()),
        line: place.map(|at| at.line),
        column: place.map(|at| at.column),
        rendered: diagnostic.render(sources),
    }
}

/// The fields are in func-js's order, so that the two artifacts are equal byte for byte.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Artifact {
    artifact_version: u32,
    version: String,
    sources: Vec<ArtifactSource>,
    code_boc: String,
    fift_code: String,
}

#[derive(Serialize)]
struct ArtifactSource {
    filename: String,
    content: String,
}

pub(crate) fn artifact(contract: &Contract, sources: &SourceMap) -> serde_json::Result<String> {
    let source = |file: &SourceFile| ArtifactSource {
        filename: normalised(file.path()).to_string_lossy().into(),
        content: file.lossy_text(),
    };
    serde_json::to_string(&Artifact {
        artifact_version: 1,
        version: version_number(contract.release()),
        // As in func-js, the source that was opened last comes first.
        sources: sources.files().iter().rev().map(source).collect(),
        code_boc: BASE64_STANDARD.encode(contract.boc()),
        fift_code: contract.fift(),
    })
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
