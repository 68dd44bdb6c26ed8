//! The command line: the flags of `func`, those of func-js, and our own.

use crate::{Fallible, input::STDIN, output::Destination};
use func_compiler::{
    CodeHash, Compiler, Edition, FiftStyle, LintLevel, MissingEdition, Release, Stage,
};
use lexopt::prelude::*;
use std::{ffi::OsString, path::PathBuf};

/// The most that `-i` takes. Every line of the output grows with it.
const MOST_INDENTATION: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    /// The Fift text in the frame that `func`'s flags ask for.
    FuncText,
    Hash,
    Boc,
    BocBase64,
    /// The Fift text as func-js writes it.
    Fift,
    Artifact,
    SourceMap,
    /// The layout of the storage.
    Tlb,
}

/// Something to print in place of compiling.
#[derive(Clone, Copy)]
pub(crate) enum Question {
    Help,
    Number,
    Version,
    Build,
}

/// What `funcc` was asked to do.
#[derive(Default)]
pub struct Options {
    /// The sources, and the options that the compiler itself takes.
    pub compiler: Compiler,
    pub(crate) question: Option<Question>,
    pub(crate) release: Option<Release>,
    pub(crate) folder: Option<PathBuf>,
    pub(crate) reads_stdin: bool,
    pub(crate) style: FiftStyle,
    pub(crate) json: bool,
    pub(crate) fixes: bool,
    pub(crate) emits: Option<Stage>,
    pub(crate) outputs: Vec<(Format, Destination)>,
    /// The hash of `--expect-hash`.
    pub(crate) pin: Option<CodeHash>,
    /// The compiler without that hash.
    pub(crate) unpinned: Compiler,
    optimizes: bool,
}

impl Options {
    /// Reads the arguments that follow the command's name.
    pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Fallible<Self> {
        let mut options = Self::default();
        (options.style.include_assembler, options.style.program) = (false, false);
        options.compiler.interface(false);
        let (mut has_files, mut verbose, mut required) = (false, false, None);
        let mut parser = lexopt::Parser::from_args(arguments);
        parser.set_short_equals(false);
        while let Some(argument) = parser.next()? {
            let compiler = &mut options.compiler;
            match argument {
                Value(path) => {
                    compiler.file(path);
                    has_files = true;
                }
                Long("json") => options.json = true,
                Long("hash") => options.output(Format::Hash, "-".into())?,
                Long("tlb") => {
                    compiler.interface(true).cell_types(true);
                    options.output(Format::Tlb, "-".into())?;
                }
                Long("emit") => options.emits = Some(stage(&text(&mut parser)?)?),
                Long("boc") => options.output(Format::Boc, parser.value()?)?,
                Long("boc-base64") => options.output(Format::BocBase64, parser.value()?)?,
                Long("fift") => options.output(Format::Fift, parser.value()?)?,
                Long("artifact") => options.output(Format::Artifact, parser.value()?)?,
                Long("source-map") => {
                    compiler.code_map(true);
                    options.output(Format::SourceMap, parser.value()?)?;
                }
                Long("func-version") => options.release = Some(text(&mut parser)?.parse()?),
                Long("require-version") => required = Some(text(&mut parser)?.parse()?),
                Long("ignore-version-pragma") => _ = compiler.ignore_version_pragma(true),
                Long("expect-hash") => options.pin = Some(text(&mut parser)?.parse()?),
                Long("optimize") => {
                    let edition = parser.optional_value().filter(|it| !it.is_empty());
                    let edition = edition.ok_or(MissingEdition::after("--optimize="))?;
                    compiler.optimize(edition.string()?.parse::<Edition>()?);
                    options.optimizes = true;
                }
                Long("standard-entry") => _ = compiler.standard_entry(true),
                Long("fix") => options.fixes = true,
                Long("stdlib") => _ = compiler.stdlib(true),
                Long("include") => _ = compiler.include(parser.value()?),
                Long("allow") => set_lints(compiler, &text(&mut parser)?, LintLevel::Allow)?,
                Long("deny") => set_lints(compiler, &text(&mut parser)?, LintLevel::Deny)?,
                Short('C') | Long("cwd") => options.folder = Some(parser.value()?.into()),
                Short('o') => options.output(Format::FuncText, parser.value()?)?,
                Short('A') => options.style.include_assembler = true,
                Short('P') => options.style.program = true,
                Short('W') => {
                    options.style.boc_file = Some(text(&mut parser)?);
                    (options.style.include_assembler, options.style.program) = (true, true);
                }
                Short('S') => _ = compiler.stack_comments(true),
                Short('i') => match level(&text(&mut parser)?) {
                    indent @ ..=MOST_INDENTATION => options.style.indent = indent as usize,
                    _ => return Err(format!("-i takes at most {MOST_INDENTATION} levels").into()),
                },
                Short('O') => _ = compiler.opt_level(level(&text(&mut parser)?)),
                Short('I') => options.reads_stdin = true,
                Short('R') => {}
                Short('v') => verbose = true,
                Short('s') => options.question = Some(Question::Number),
                Short('V') => options.question = Some(Question::Build),
                Long("version") => options.question = Some(Question::Version),
                Short('h') | Long("help") => options.question = Some(Question::Help),
                _ => return Err(argument.unexpected().into()),
            }
        }
        options.choose_release(required)?;
        options.choose_stdout()?;
        if options.reads_stdin {
            options.compiler.file(STDIN);
        } else if !has_files && options.question.is_none() {
            // `-v` is `func`'s verbosity, but func-js's version.
            if !verbose {
                return Err("no source files".into());
            }
            options.question = Some(Question::Version);
        }
        options.unpinned = options.compiler.clone();
        options.pin.inspect(|&pin| _ = options.compiler.hash(pin));
        Ok(options)
    }

    /// Whether cells are needed. `func` makes none, and so accepts a program with no entry point.
    pub(crate) fn assembles(&self) -> bool {
        self.json
            || self.fixes
            || self.pin.is_some()
            || self.optimizes
            || self.outputs.iter().any(|(format, _)| *format != Format::FuncText)
    }

    /// Asks for an output. A repeated option replaces the earlier one.
    fn output(&mut self, format: Format, path: OsString) -> Fallible<()> {
        self.outputs.retain(|(earlier, _)| *earlier != format);
        self.outputs.push((format, Destination::new(path.into())?));
        Ok(())
    }

    fn choose_release(&mut self, required: Option<Release>) -> Fallible<()> {
        if let (Some(chosen), Some(required)) = (self.release, required)
            && chosen.number() != required.number()
        {
            let conflict = format!("--func-version {chosen} and --require-version {required}");
            return Err(format!("{conflict} name different releases").into());
        }
        self.release = self.release.or(required);
        if let Some(release) = self.release {
            self.compiler.version(release);
        }
        Ok(())
    }

    fn choose_stdout(&mut self) -> Fallible<()> {
        if self.emits.is_some() {
            if self.json || self.pin.is_some() || !self.outputs.is_empty() {
                return Err(
                    "--emit stops before there is code, so it allows no other output".into()
                );
            }
        } else if self.json {
            // The JSON holds the hash already.
            self.outputs.retain(|(format, _)| *format != Format::Hash);
        } else if self.outputs.is_empty() && !self.fixes {
            self.outputs.push((Format::FuncText, Destination::Stdout));
        }
        let mut taken = Vec::from_iter(self.json.then_some(&Destination::Stdout));
        for (_, destination) in &self.outputs {
            if taken.contains(&destination) {
                return Err(format!("two outputs would go to {destination}").into());
            }
            taken.push(destination);
        }
        Ok(())
    }
}

fn text(parser: &mut lexopt::Parser) -> Result<String, lexopt::Error> {
    parser.value()?.string()
}

fn stage(name: &str) -> Fallible<Stage> {
    Ok(match name {
        "tokens" => Stage::Tokens,
        "syntax" => Stage::Syntax,
        "checked" => Stage::Checked,
        "ir" => Stage::Ir,
        _ => return Err(format!("--emit takes tokens, syntax, checked or ir, not `{name}`").into()),
    })
}

fn set_lints(compiler: &mut Compiler, names: &str, level: LintLevel) -> Fallible<()> {
    for name in names.split(',') {
        compiler.lint(name.trim().parse()?, level);
    }
    Ok(())
}

/// A number as `func` reads it: the leading digits, so that a negative number or a word is 0.
fn level(text: &str) -> u32 {
    let text = text.trim_start();
    let digits = text.strip_prefix('+').unwrap_or(text).chars().map_while(|it| it.to_digit(10));
    digits.fold(0, |number: u32, digit| number.saturating_mul(10).saturating_add(digit))
}
