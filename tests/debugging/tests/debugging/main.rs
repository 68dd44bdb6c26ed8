//! Backtraces, dumps, coverage and gas by line, as a user's tests see them.

mod backtraces;
mod coverage;
mod explanations;
mod gas;
mod planted;
mod traces;
mod twins;

use func_compiler::{Compiler, MemoryLoader, Release};
use func_runtime::{
    __private::{Annotations, EmbeddedMap},
    Call, Cell, Code, Error, LocalVm, Outcome, Value,
    debug::Backtrace,
};

func_macros::include_contract!(#[func(source_map)] mod shop = "contracts/shop.fc";);
func_macros::include_contract!(#[func(source_map)] mod covered = "contracts/covered.fc";);

/// What a macro would generate as `CODE`, for a source that the test makes up.
fn compiled(source: &str, release: Release) -> Code {
    compiled_by(Compiler::new().version(release), source)
}

fn compiled_by(compiler: &mut Compiler, source: &str) -> Code {
    let loader = MemoryLoader::new().with("case.fc", source);
    compiler.file("case.fc").code_map(true);
    let compilation = compiler.compile_with(&loader);
    let contract = compilation.contract;
    let contract = contract.unwrap_or_else(|| panic!("{source}\n{:?}", compilation.diagnostics));
    let map = contract.code_map().unwrap();
    let (numbers, texts) = func_bindgen::encode_map(map, None);
    let sources = Vec::from_iter(map.files.iter().map(|it| &*it.text().to_owned().leak()));
    let map = EmbeddedMap {
        folder: None,
        numbers: numbers.leak(),
        texts: texts.leak(),
        sources: sources.leak(),
    };
    let annotations = Annotations { map: Some(Box::leak(map.into())), ..Annotations::default() };
    Code::__new(
        contract.boc().to_vec().leak(),
        contract.hash().0,
        Some(Box::leak(annotations.into())),
    )
}

fn vm(source: &str) -> LocalVm {
    let source = format!("#include \"stdlib.fc\"; {source}");
    LocalVm::new(&compiled(&source, Release::LATEST), Cell::default())
}

fn run_main(vm: &LocalVm, argument: i32) -> Result<Outcome<Vec<Value>>, Error> {
    vm.run(Call::with_id(0, [argument.into()]))
}

/// The functions and lines, innermost first.
fn places(backtrace: &Backtrace) -> Vec<(&'static str, usize)> {
    backtrace.frames.iter().map(|frame| (frame.function, frame.line)).collect()
}

#[track_caller]
fn places_of(error: Error) -> Vec<(&'static str, usize)> {
    places(error.report().backtrace().unwrap())
}
