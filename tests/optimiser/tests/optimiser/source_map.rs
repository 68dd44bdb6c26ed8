//! Backtraces through optimised code.

use super::*;
use func_compiler::code_map::InstructionRole;
use func_runtime::LocalVm;

func_macros::include_contract! {
    #[func(optimize = 1)]
    mod nested = "contracts/nested.fc";
}

func_macros::include_contract!(#[func(optimize = 2)] mod second = "contracts/nested.fc");

#[test]
fn a_backtrace_has_inlined_direct_and_recursive_calls() {
    [nested::CODE, second::CODE].iter().for_each(assert_backtrace);
}

fn assert_backtrace(code: &func_runtime::Code) {
    let error = LocalVm::new(code, Cell::default()).call(nested::run(1)).unwrap_err();
    let text = format!("{error:?}");
    let frames = text.lines().filter_map(|line| line.trim().strip_prefix("at "));
    let frames =
        frames.map(|frame| (frame.split(' ').next().unwrap(), frame.split(':').nth(1).unwrap()));
    let expected =
        [("check", "5"), ("shared", "10"), ("descend", "21"), ("descend", "19"), ("run", "26")];
    assert_eq!(Vec::from_iter(frames), expected, "{text}");
    assert!(text.contains("error::too_large"), "{text}");
}

#[test]
fn the_map_changes_no_code_and_names_every_function() {
    let source = include_str!("../../contracts/nested.fc");
    let contract = built(compiler(source).code_map(true));
    assert_eq!(contract.hash(), built(&compiler(source)).hash());
    assert!(
        contract.fift().contains("shared CALLREF") && !contract.fift().contains("check CALLREF")
    );

    let map = contract.code_map().unwrap();
    let starts = map.cells.iter().flat_map(|cell| &cell.function_starts);
    let mut started: Vec<_> =
        starts.map(|start| map.functions[start.function].name.as_str()).collect();
    started.sort_unstable();
    started.dedup();
    assert_eq!(started, ["check", "descend", "recv_internal", "run", "shared"]);
    let instructions = map.cells.iter().flat_map(|cell| &cell.instructions);
    assert!(instructions.filter(|it| it.role == InstructionRole::Call).count() >= 4);
}
