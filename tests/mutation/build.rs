//! Builds a child, a parent that embeds it, and a contract that cannot be compiled again.

use func_build::Build;
use std::{env, fs, path::Path};

fn main() {
    Build::new().file("contracts/child.fc").compile("child");
    Build::new().file("contracts/parent.fc").compile("parent");

    let generated = Path::new(&env::var_os("OUT_DIR").unwrap()).join("generated.fc");
    fs::write(&generated, "int main(int x) { return x + 1; }").unwrap();
    Build::new().file(&generated).compile("overwritten");
    fs::write(&generated, "int main(int x) { return x + 2; }").unwrap();
    // The file is watched, so a new time would run this script on every build.
    let file = fs::File::options().write(true).open(generated).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
}
