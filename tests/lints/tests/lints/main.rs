//! What a lint predicts does happen on the VM, its fix mends that, and sound code gets no warning.

mod network;
mod predictions;
mod silence;

use func_compiler::{Compilation, Compiler};

/// Compiles with the bundled library. An empty `recv_internal` is added if there is none.
fn compile(source: &str) -> Compilation {
    let entry = if source.contains("recv_internal") { "" } else { "() recv_internal() { }" };
    let compilation =
        Compiler::new().stdlib(true).text("a.fc", format!("{source}\n{entry}")).compile();
    assert!(compilation.contract.is_some(), "{source}\n{}", rendered(&compilation));
    compilation
}

fn rendered(compilation: &Compilation) -> String {
    compilation.diagnostics.iter().map(|it| it.render(&compilation.sources)).collect()
}
