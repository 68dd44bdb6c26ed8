//! The JSON of `--source-map`, which `docs/source-map.md` describes.

use crate::Fallible;
use func_compiler::{
    Contract, Origin, SourceFile,
    code_map::{CodeSite, InstructionRole, MappedCell, MappedInstruction, SourcePlace},
    limits,
};
use serde::Serialize;
use std::borrow::Cow;

/// Raised when a reader of the last version could misread the file. A new field does not raise it.
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    hash: String,
    release: &'static str,
    files: Vec<File<'a>>,
    functions: Vec<Function<'a>>,
    sites: Vec<Site<'a>>,
    inlined_calls: Vec<Call>,
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct File<'a> {
    path: Cow<'a, str>,
    bundled: bool,
    text: &'a str,
}

#[derive(Serialize)]
struct Place {
    file: usize,
    line: usize,
    column: usize,
    start: usize,
    end: usize,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize)]
struct Site<'a> {
    function: usize,
    #[serde(flatten)]
    place: Place,
    #[serde(skip_serializing_if = "Option::is_none")]
    asm: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit_code_name: Option<&'a str>,
}

#[derive(Serialize)]
struct Call {
    site: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    outer: Option<usize>,
}

#[derive(Serialize)]
struct Cell {
    instructions: Vec<Instruction>,
    function_starts: Vec<Start>,
    references: Vec<Reference>,
}

#[derive(Serialize)]
struct Instruction {
    start: u16,
    end: u16,
    site: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    inlined: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    condition_depth: Option<u8>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    negated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    guard: Option<Guard>,
}

#[derive(Serialize)]
struct Guard {
    site: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    inlined: Option<usize>,
    throws_when: bool,
}

#[derive(Serialize)]
struct Start {
    offset: u16,
    function: usize,
}

#[derive(Serialize)]
struct Reference {
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holder: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inlined: Option<usize>,
}

pub(crate) fn json(contract: &Contract) -> Fallible<String> {
    let map = contract.code_map().ok_or_else(|| {
        format!("the source map would have more than {} entries", limits::CODE_MAP_SIZE)
    })?;
    let functions =
        map.functions.iter().map(|it| Function { name: &it.name, place: place(&it.place) });
    let calls = map.inlined_calls.iter().map(|it| Call { site: it.site, outer: it.outer });
    let document = Document {
        version: FORMAT_VERSION,
        hash: contract.hash().to_string(),
        release: contract.release().name(),
        files: map.files.iter().map(file).collect(),
        functions: functions.collect(),
        sites: map.sites.iter().map(site).collect(),
        inlined_calls: calls.collect(),
        cells: map.cells.iter().map(cell).collect(),
    };
    Ok(serde_json::to_string(&document)? + "\n")
}

fn file(file: &SourceFile) -> File<'_> {
    let bundled = file.origin() == Origin::Bundled;
    File { path: file.path().to_string_lossy(), bundled, text: file.text() }
}

fn place(place: &SourcePlace) -> Place {
    let SourcePlace { file, line, column, ref range, .. } = *place;
    Place { file, line, column, start: range.start, end: range.end }
}

fn site(site: &CodeSite) -> Site<'_> {
    Site {
        function: site.function,
        place: place(&site.place),
        asm: site.asm.as_ref().map(place),
        exit_code_name: site.exit_code_name.as_deref(),
    }
}

fn cell(cell: &MappedCell) -> Cell {
    let (starts, references) = (cell.function_starts.iter(), cell.references.iter());
    Cell {
        instructions: cell.instructions.iter().map(instruction).collect(),
        function_starts: starts
            .map(|it| Start { offset: it.offset, function: it.function })
            .collect(),
        references: references
            .map(|it| Reference { cell: it.cell, holder: it.holder, inlined: it.inlined })
            .collect(),
    }
}

fn instruction(instruction: &MappedInstruction) -> Instruction {
    let MappedInstruction { start, end, site, inlined, role, is_negated, guard, .. } = *instruction;
    let (role, condition_depth) = match role {
        InstructionRole::Call => (Some("call"), None),
        InstructionRole::Branch { condition_depth, .. } => (Some("branch"), Some(condition_depth)),
        InstructionRole::Throw => (Some("throw"), None),
        InstructionRole::ConditionalThrow => (Some("conditional_throw"), None),
        _ => (None, None),
    };
    let guard =
        guard.map(|it| Guard { site: it.site, inlined: it.inlined, throws_when: it.throws_when });
    Instruction { start, end, site, inlined, role, condition_depth, negated: is_negated, guard }
}
