//! The crates keep their order, and so do the modules of those that run in a user's program.

use crate::assert_none;
use crate::structure::{roots_used, rust_files, words};
use func_compiler_tests::{entries, read, repository, stem};
use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

/// Each crate, and those of ours that it may depend on.
const CRATES: &[(&str, &[&str])] = &[
    ("func-compiler", &[]),
    ("func-tlb", &["func-compiler"]),
    ("func-bindgen", &["func-compiler", "func-tlb"]),
    ("func-macros", &["func-bindgen"]),
    ("func-build", &["func-compiler", "func-bindgen"]),
    ("func-cli", &["func-compiler"]),
    ("func-core", &[]),
    ("func-vm", &["func-core"]),
    ("func-net", &["func-core"]),
    ("func-runtime", &["func-core", "func-vm", "func-net"]),
    ("func-sandbox", &["func-core", "func-vm", "func-net"]),
];

/// The modules of a crate. Each may use those before it.
const MODULES: &[(&str, &str)] = &[
    (
        "func-core",
        "text units address slice value convert constant debug exit_code error tree stack \
         call annotations code token serde_ton tlb standard out_message models ton",
    ),
    (
        "func-vm",
        "version cells config environment rules outbound libraries values observer instructions step \
         child machine compare tracing local",
    ),
    ("func-net", "network record node archive key mnemonic wallet toncenter"),
    ("func-sandbox", "address_map executor trace chain node explore"),
];

#[test]
fn no_crate_depends_on_a_later_one() {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version=1"];
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let workspace: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();

    let mut faults = Vec::new();
    let packages = workspace["packages"].as_array().unwrap();
    let published: Vec<_> = packages.iter().filter(|it| it["publish"].is_null()).collect();
    assert_eq!(published.len(), CRATES.len(), "give each crate a place in CRATES");
    for package in published {
        let (name, allowed) = CRATES.iter().find(|(name, _)| package["name"] == *name).unwrap();
        for dependency in package["dependencies"].as_array().unwrap() {
            let used = dependency["name"].as_str().unwrap();
            if used.starts_with("func-") && dependency["kind"] != "dev" && !allowed.contains(&used)
            {
                faults.push(format!("{name} depends on {used}"));
            }
            if used == "tonlib-core" && dependency["kind"] != "build" {
                faults.push(format!("{name} would link {used}, and with it code under the LGPL"));
            }
        }
    }
    assert_none(&faults);
}

/// For each name in a `pub use module::..` of lib.rs, that module.
fn origins(lib: &Path) -> HashMap<String, String> {
    let words = words(lib);
    let mut origins = HashMap::new();
    for item in words.split(|word| word == ";") {
        if let Some([_, module, names @ ..]) =
            item.iter().position(|it| it == "use").map(|at| &item[at..])
        {
            origins.extend(names.iter().map(|name| (name.clone(), module.clone())));
        }
    }
    origins
}

#[test]
fn no_module_uses_a_later_one() {
    let mut faults = Vec::new();
    for (package, order) in MODULES {
        let source = repository(package).join("src");
        let origins = origins(&source.join("lib.rs"));
        let rank = |module: &str| order.split_whitespace().position(|it| it == module);
        for entry in entries(&source).iter().filter(|entry| stem(entry) != "lib") {
            let module = stem(entry);
            let own = rank(&module).unwrap_or_else(|| panic!("give `{module}` a place in MODULES"));
            for file in rust_files(entry) {
                let path = file.strip_prefix(&source).unwrap();
                let depth = path.iter().filter(|part| *part != "mod.rs").count();
                for used in roots_used(&words(&file), depth) {
                    // What has no rank is another crate's, or is defined in lib.rs.
                    let used_rank = rank(used).or_else(|| rank(origins.get(used)?));
                    if used_rank.is_some_and(|rank| rank > own) {
                        faults.push(format!("{package}: {} uses `crate::{used}`", path.display()));
                    }
                }
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn the_core_has_no_vm_io_or_global_state() {
    const FORBIDDEN: &[&str] = &[
        "tycho_vm",
        "fs",
        "io",
        "net",
        "env",
        "process",
        "thread",
        "SystemTime",
        "Instant",
        "println",
        "eprintln",
        "thread_local",
    ];
    let mut faults = Vec::new();
    for file in rust_files(&repository("func-core/src")) {
        for pair in words(&file).windows(2) {
            let is_static_item = pair[0] != "'" && pair[1] == "static";
            if is_static_item || FORBIDDEN.contains(&pair[1].as_str()) {
                faults.push(format!("{} has `{}`", file.display(), pair[1]));
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn the_runtime_stays_a_list_of_re_exports() {
    let files = rust_files(&repository("func-runtime/src"));
    let lines: usize = files.iter().map(|file| read(file).lines().count()).sum();
    assert!(lines < 400, "func-runtime has {lines} lines");
}
