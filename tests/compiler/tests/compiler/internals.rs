//! `docs/internals.md` shows what each stage really makes of its example.

use func_compiler::{Compiler, FiftStyle, MemoryLoader, Stage};
use func_compiler_tests::{read, repository};
use func_runtime::{Boc, tycho_types::cell::DynCell};

/// The tree of cells, with the bits of each in hexadecimal.
fn cells(cell: &DynCell, depth: usize) -> String {
    let bits = cell.as_slice().unwrap().display_data().to_string();
    let children = cell.references().map(|child| cells(child, depth + 1));
    format!("{}x{{{}}}\n", " ".repeat(depth), bits.to_uppercase()) + &children.collect::<String>()
}

#[test]
fn the_trace_is_true() {
    let page = read(&repository("docs/internals.md"));
    let blocks = |language: &str| -> Vec<_> {
        let blocks = page.split("```").skip(1).step_by(2);
        blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
    };
    let loader = MemoryLoader::new().with("fee.fc", blocks("func")[0]);
    let compiler = Compiler::new().file("fee.fc").clone();
    let stages = [Stage::Tokens, Stage::Syntax, Stage::Checked, Stage::Ir];
    let mut actual = Vec::from(stages.map(|it| compiler.print_with(it, &loader).contract.unwrap()));
    for (level, has_comments) in [(0, true), (2, false)] {
        let mut compiler = compiler.clone();
        let assembly =
            compiler.opt_level(level).stack_comments(has_comments).generate_with(&loader);
        let fift = assembly.contract.unwrap().fift(&FiftStyle::default());
        let body =
            fift.lines().skip_while(|it| !it.contains("PROC:<{")).take_while(|it| *it != "}END>c");
        actual.push(body.map(|line| format!("{}\n", line[2..].trim_end())).collect());
    }
    let contract = compiler.compile_with(&loader).contract.unwrap();
    actual.push(cells(Boc::decode(contract.boc()).unwrap().as_ref(), 0));
    actual.push(format!("{}\n", contract.hash()));
    for (shown, actual) in blocks("text").into_iter().chain(std::iter::repeat("")).zip(&actual) {
        assert!(shown == actual, "the page shows\n{shown}\nbut the compiler gives\n{actual}");
    }
}
