//! `Build`, called outside a build script.

use func_build::Build;
use std::{fs, path::Path, time::SystemTime};

fn build(file: &str, out_dir: &Path) -> Build {
    Build::new().file(Path::new("contracts").join(file)).out_dir(out_dir).clone()
}

fn files(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn files_are_written_only_when_they_change() {
    let out = tempfile::tempdir().unwrap();
    let built = build("wallet.fc", out.path()).try_compile("wallet").unwrap();
    assert_eq!(files(out.path()), ["wallet.boc", "wallet.fif", "wallet.rs"]);
    assert_eq!(fs::read(built.boc_path()).unwrap(), built.boc());
    assert!(
        fs::read_to_string(out.path().join("wallet.fif"))
            .unwrap()
            .contains("85143 DECLMETHOD seqno")
    );

    let open = |name| fs::File::options().write(true).open(out.path().join(name)).unwrap();
    let names = ["wallet.boc", "wallet.rs"];
    names.iter().for_each(|name| open(name).set_modified(SystemTime::UNIX_EPOCH).unwrap());
    build("wallet.fc", out.path()).signature("fn seqno() -> u32").try_compile("wallet").unwrap();
    let untouched = names
        .iter()
        .map(|name| open(name).metadata().unwrap().modified().unwrap() == SystemTime::UNIX_EPOCH);
    assert_eq!(untouched.collect::<Vec<_>>(), [true, false]);
    let rust = fs::read_to_string(out.path().join("wallet.rs")).unwrap();
    assert!(
        rust.contains("\n    pub fn seqno() -> ::func_runtime::Call<::core::primitive::u32> {\n"),
        "{rust}"
    );
}

#[test]
fn options_reach_the_compiler() {
    let out = tempfile::tempdir().unwrap();
    let version = |build: &mut Build| build.try_compile("a").unwrap().version();
    assert_eq!(version(&mut build("pinned.fc", out.path())), "0.4.4");
    assert_eq!(
        version(build("pinned.fc", out.path()).version("0.2.0").ignore_version_pragma(true)),
        "0.2.0"
    );
    assert_eq!(version(build("needs-lib.fc", out.path()).include("contracts/lib")), "0.4.6");

    let by_option = build("jetton-wallet.fc", out.path()).stdlib(true).try_compile("a").unwrap();
    let hash: String = by_option.hash().iter().map(|byte| format!("{byte:02x}")).collect();
    let mut by_name = Build::new();
    by_name.files(["stdlib.fc", "contracts/jetton-wallet.fc"]).hash(hash).runtime("crate::rt");
    by_name.out_dir(out.path()).try_compile("a").unwrap();
    assert!(fs::read_to_string(out.path().join("a.rs")).unwrap().contains("crate::rt::Code"));
}

#[test]
fn mistakes_are_errors_and_write_nothing() {
    let out = tempfile::tempdir().unwrap();
    let wallet = || build("wallet.fc", out.path());
    for (build, name, message) in [
        (&build("absent.fc", out.path()), "a", "absent.fc"),
        (
            &build("../../macro-errors/tests/errors/contracts/syntax.fc", out.path()),
            "a",
            "syntax.fc:2:11",
        ),
        (
            build("../../macro-errors/tests/errors/contracts/lint.fc", out.path())
                .deny("dropped_call"),
            "a",
            "error[dropped_call]",
        ),
        (wallet().version("9"), "a", "0.4.6"),
        (wallet().hash("00".repeat(32)), "a", "hash_mismatch"),
        (wallet().allow("nothing"), "a", "unknown lint `nothing`"),
        (wallet().allow("short_tags"), "a", "short_tag, tag_mismatch"),
        (
            wallet().signature("seqno() -> u32"),
            "a",
            "in the signature `seqno() -> u32`: expected `fn`",
        ),
        (wallet().signature("fn seqno( -> u32"), "a", "not Rust tokens"),
        (
            wallet().signature("fn seqno() -> Cell"),
            "a",
            "in the signature `fn seqno() -> Cell`: `Cell` does not match the FunC type `int`",
        ),
        (wallet().runtime("a b"), "a", "runtime path"),
        (&wallet(), "../a", "cannot name"),
        (Build::new().out_dir(out.path()), "a", "no sources"),
        (Build::new().tlb("a.tlb").out_dir(out.path()), "a", "`compile_types`"),
        (wallet().out_dir("Cargo.toml"), "a", "cannot write"),
    ] {
        let error = build.try_compile(name).unwrap_err().to_string();
        assert!(error.contains(message), "{message} in {error}");
    }
    assert_eq!(files(out.path()), [""; 0]);
}

#[test]
fn types_alone_need_a_schema_or_a_signature_and_no_source() {
    let out = tempfile::tempdir().unwrap();
    let empty = || Build::new().out_dir(out.path()).clone();
    for (build, message) in [
        (&empty(), "would be empty"),
        (&build("wallet.fc", out.path()), "call `compile`"),
        (empty().tlb("absent.tlb"), "error[tlb_unreadable]"),
        (empty().tlb("contracts/wallet.fc"), "wallet.fc:1:"),
        (empty().signature("fn a()").signature("fn a()"), "two signatures"),
        (empty().signature("fn a()").hash("00".repeat(32)), "`hash` does nothing here"),
        (empty().signature("fn a()").deny("precedence"), "`precedence` does nothing here"),
        (empty().signature("fn a()").c_library(true), "`c_library` does nothing here"),
    ] {
        let error = build.try_compile_types("a").unwrap_err().to_string();
        assert!(error.contains(message), "{message} in {error}");
    }
    assert_eq!(files(out.path()), [""; 0]);
    empty().signature("fn seqno() -> u32").try_compile_types("a").unwrap();
    assert_eq!(files(out.path()), ["a.rs"]);
}

#[test]
fn no_stdlib_is_recommended_from_beyond_the_crate() {
    let repository = tempfile::tempdir().unwrap();
    let files = [
        (".git/HEAD", ""),
        ("ours/a.fc", "int main() { return now(); }"),
        ("theirs/stdlib.fc", "int now() asm \"NOW\";"),
    ];
    for (name, text) in files {
        let path = repository.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let mut build = Build::new();
    build.file(repository.path().join("ours/a.fc")).out_dir(repository.path());
    let error = build.try_compile("a").unwrap_err().to_string();
    assert!(error.contains("missing_stdlib") && !error.contains("theirs"), "{error}");
}
