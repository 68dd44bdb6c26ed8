//! The insides of the `funcc` command, shared with its tests. This is not a stable interface: to
//! compile FunC from Rust, use `func-compiler`.

mod fix;
mod input;
mod json;
mod options;
mod output;
mod source_map;

#[doc(hidden)]
pub use options::Options;

use base64::{Engine, prelude::BASE64_STANDARD};
use func_compiler::{Assembly, Compilation, Contract, Interface, Release, SourceMap};
use input::Input;
use options::{Format, Question};
use output::{Destination, Outputs};
use std::{
    env,
    error::Error,
    ffi::OsString,
    fs::File,
    io::{self, Read, Write},
    process::ExitCode,
};

/// Anything that goes wrong and is no fault of the FunC program.
type Fallible<T> = Result<T, Box<dyn Error>>;

const REJECTED: u8 = 1;
const WRONG_CALL: u8 = 2;

/// Runs `funcc` with these arguments, on the main thread.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let outcome = Options::parse(arguments)
        .and_then(|options| match options.compiler.option_error() {
            Some(error) => Err(error.message.into()),
            None => Ok(options),
        })
        .map_err(|error| format!("{error}\n\n`funcc --help` lists the options.").into())
        .and_then(|mut options| {
            options.compiler.caller_stack(main_stack().unwrap_or(0));
            execute(&options)
        });
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => REJECTED.into(),
        Err(error) => {
            tell(&format!("error: {error}\n"));
            WRONG_CALL.into()
        }
    }
}

/// The size of the main thread's stack, which only Linux tells. If it is large enough, the compiler
/// need not start a thread of its own, which would make a typical run more than a tenth slower.
fn main_stack() -> Option<usize> {
    let mut limits = [0; 1024];
    let length = File::open("/proc/self/limits").ok()?.read(&mut limits).ok()?;
    let (_, sizes) = str::from_utf8(&limits[..length]).ok()?.split_once("Max stack size")?;
    sizes.split_whitespace().next()?.parse().ok()
}

/// Returns whether the program was accepted.
fn execute(options: &Options) -> Fallible<bool> {
    let mut outputs = Outputs::default();
    if let Some(question) = options.question {
        outputs.add(&Destination::Stdout, answer(question, options.release));
        return outputs.write(&[]).map(|()| true);
    }
    if let Some(folder) = &options.folder {
        env::set_current_dir(folder)
            .map_err(|error| format!("cannot enter `{}`: {error}", folder.display()))?;
    }
    let input = Input::new(options.reads_stdin, options.folder.is_some())?;
    if options.fixes {
        fix::fix_sources(&options.unpinned, options.pin, &input)?;
    }
    if let Some(stage) = options.emits {
        let compilation = options.compiler.print_with(stage, &input);
        if let Some(text) = &compilation.contract {
            outputs.add(&Destination::Stdout, text.as_str());
        }
        finish(options, &input, compilation, &outputs)
    } else if options.assembles() {
        let compilation = options.compiler.compile_with(&input);
        if options.json {
            outputs.add(&Destination::Stdout, json::report(&compilation)?);
        }
        if let Some(contract) = &compilation.contract {
            for (format, destination) in &options.outputs {
                outputs.add(destination, render(*format, contract, &compilation, options)?);
            }
            let notes = contract.optimization().filter(|_| !options.json).map(|it| &it.notes);
            for note in notes.into_iter().flatten() {
                tell(&format!("{}\n", note.render(&compilation.sources)));
            }
        }
        finish(options, &input, compilation, &outputs)
    } else {
        let compilation = options.compiler.generate_with(&input);
        if let Some(assembly) = &compilation.contract {
            for (_, destination) in &options.outputs {
                outputs.add(destination, func_text(assembly, options));
            }
        }
        finish(options, &input, compilation, &outputs)
    }
}

fn finish<T>(
    options: &Options,
    input: &Input,
    compilation: Compilation<T>,
    outputs: &Outputs,
) -> Fallible<bool> {
    if !options.json {
        for diagnostic in &compilation.diagnostics {
            tell(&format!("{}\n\n", diagnostic.render(&compilation.sources).trim_end()));
        }
        if options.release.is_none() && compilation.release != Release::LATEST {
            tell(&format!(
                "note: using FunC {}, the newest release that the version pragmas allow\n",
                compilation.release
            ));
        }
    }
    let sources = compilation.files_read.iter().map(|path| input.on_disk(path).into());
    outputs.write(&sources.collect::<Vec<_>>())?;
    let accepted = compilation.contract.is_some();
    // The process is about to end, which frees the memory faster.
    std::mem::forget(compilation);
    Ok(accepted)
}

fn render(
    format: Format,
    contract: &Contract,
    compilation: &Compilation,
    options: &Options,
) -> Fallible<Vec<u8>> {
    Ok(match format {
        Format::FuncText => func_text(contract.assembly(), options).into(),
        Format::Hash => format!("{}\n", contract.hash()).into(),
        Format::Boc => contract.boc().into(),
        Format::BocBase64 => BASE64_STANDARD.encode(contract.boc()).into(),
        Format::Fift => contract.fift().into(),
        Format::Artifact => json::artifact(contract, &compilation.sources)?.into(),
        Format::SourceMap => source_map::json(contract)?.into(),
        Format::Tlb => tlb(contract.interface(), &compilation.sources).into(),
    })
}

/// The storage and the messages. A reason against one is a comment, so that all of it is TL-B.
fn tlb(interface: &Interface, sources: &SourceMap) -> String {
    let storage = match &interface.storage {
        Ok(layout) => layout.to_tlb(),
        Err(reason) => format!("// {}\n", reason.describe(sources)),
    };
    interface.handlers.iter().fold(storage, |text, handler| text + "\n" + &handler.to_tlb(sources))
}

/// The Fift text as `func` prints it.
fn func_text(assembly: &Assembly, options: &Options) -> String {
    let mut style = options.style.clone();
    if options.reads_stdin {
        let quoted = format!("`{}` ", input::STDIN);
        style.source_list = Some(assembly.source_list().replace(&quoted, "stdin "));
    }
    assembly.fift(&style)
}

fn answer(question: Question, release: Option<Release>) -> String {
    let number = version_number(release.unwrap_or(Release::LATEST));
    match question {
        Question::Help => include_str!("help.txt").into(),
        Question::Number => format!("{number}\n"),
        Question::Version => format!("func v{number}\n"),
        Question::Build => format!(
            "FunC semantic version: v{number}\nBuild information: [ funcc {} ]\n",
            env!("CARGO_PKG_VERSION")
        ),
    }
}

/// The version that a release gives as its own, which both builds of 0.4.6 share.
fn version_number(release: Release) -> String {
    let [major, minor, patch] = release.number();
    format!("{major}.{minor}.{patch}")
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
