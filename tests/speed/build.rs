//! Compiles the contracts, of which one is too long to write out.

use func_build::Build;
use std::{env, fs, ops::Range, path::Path};

/// Statements that reach a line of its own for each `n` in the range.
fn search(range: Range<u32>) -> String {
    let Range { start, end } = range;
    if end - start == 1 {
        return format!("save(n * {} + 7);\n", start + 2);
    }
    let middle = start.midpoint(end);
    format!(
        "if (n < {middle}) {{\n{}}} else {{\n{}}}\n",
        search(start..middle),
        search(middle..end)
    )
}

fn main() {
    let lines = Path::new(&env::var_os("OUT_DIR").unwrap()).join("lines.fc");
    let source = format!(
        "#include \"stdlib.fc\";\n\
         () save(int n) impure inline_ref {{ set_data(begin_cell().store_uint(n, 64).end_cell()); }}\n\
         () recv_internal(slice body) impure {{\nint n = body.preload_uint(32);\n{}}}\n",
        search(0..1000)
    );
    fs::write(&lines, source).unwrap();
    // The file is watched, so a new time would run this script on every build.
    let file = fs::File::options().write(true).open(&lines).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();

    Build::new().file(&lines).source_map(true).compile("lines");
    Build::new().file("contracts/registry.fc").source_map(true).compile("registry");
    Build::new().file("contracts/relay.fc").source_map(true).compile("relay");
}
