//! Messages that name the files near a program.

use func_compiler::{
    Compilation, Compiler, FolderEntry, Lint, LintLevel, Loader, MemoryLoader, Release, limits,
};
use func_compiler_tests::{read, rendered, repository};
use std::{
    io,
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering},
};

const MAIN: &str = "project/contracts/main.fc";
const OWN_STDLIB: &str = "int now() asm \"NOW\"; int own_helper() asm \"LTIME\";";
/// The id of `twice`, and so the hash, depends on how many functions come before it.
const TWICE: &str = "int twice(int x) { return x * 2; } int main(int x) { return twice(x); }";

fn project(main: &str, others: &[(&str, &str)]) -> MemoryLoader {
    let loader = MemoryLoader::new().with(MAIN, main).with("project/package.json", "{}");
    others.iter().fold(loader, |loader, (path, text)| loader.with(format!("project/{path}"), *text))
}

fn compiler() -> Compiler {
    Compiler::new().file(MAIN).clone()
}

#[track_caller]
fn assert_says(compilation: &Compilation, codes: &[&str], words: &[&str]) {
    let text = rendered(compilation);
    let found: Vec<_> = compilation.diagnostics.iter().map(|it| it.code.name()).collect();
    assert_eq!(found, codes, "{text}");
    words.iter().for_each(|words| assert!(text.contains(words), "no {words:?} in\n{text}"));
}

#[test]
fn a_missing_stdlib_is_found_here_below_and_one_folder_up() {
    for (place, include) in [
        ("contracts/stdlib.fc", "stdlib.fc"),
        ("contracts/imports/stdlib.fc", "imports/stdlib.fc"),
        ("stdlib.func", "../stdlib.func"),
        ("lib/stdlib.fc", "../lib/stdlib.fc"),
    ] {
        let (main, files) = ("int main() { return now() + own_helper(); }", [(place, OWN_STDLIB)]);
        let compilation = compiler().compile_with(&project(main, &files));
        let (list, include) =
            (format!("list `project/{place}` first"), format!("#include \"{include}\";"));
        assert_says(
            &compilation,
            &["missing_stdlib"],
            &[&list, &include, "also missing: `own_helper`"],
        );
        let mended = compiler().compile_with(&project(&format!("{include}{main}"), &files));
        assert_says(&mended, &[], &[]);
    }
}

#[test]
fn the_nearest_stdlib_is_named_and_distant_ones_are_not() {
    let main = "int main() { return now(); }";
    let near = project(main, &[("a/stdlib.fc", OWN_STDLIB), ("contracts/z/stdlib.fc", OWN_STDLIB)]);
    assert_says(&compiler().compile_with(&near), &["missing_stdlib"], &["contracts/z/stdlib.fc"]);
    let far =
        ["a/b/stdlib.fc", "node_modules/stdlib.fc", ".git/stdlib.fc"].map(|it| (it, OWN_STDLIB));
    let compilation = compiler().compile_with(&project(main, &far));
    assert_says(&compilation, &["missing_stdlib"], &["set the option `stdlib`"]);
}

/// Whether the error for a missing library and the warning at the bundled one name `stdlib`.
fn is_recommended(stdlib: &str, main: &str, others: &[&str], project: Option<&str>) -> bool {
    let loader = MemoryLoader::new().with(main, "int main() { return now(); }");
    let loader = others.iter().fold(loader.with(stdlib, OWN_STDLIB), |it, path| it.with(path, ""));
    let [missing, nearby] = [false, true].map(|is_bundled| {
        let mut compiler = Compiler::new();
        project.inspect(|folder| _ = compiler.project(folder));
        rendered(&compiler.file(main).stdlib(is_bundled).compile_with(&loader)).contains(stdlib)
    });
    assert_eq!(missing, nearby);
    missing
}

#[test]
fn the_stdlib_of_another_project_is_never_named() {
    let sibling = |others, project| is_recommended("w/b/stdlib.fc", "w/a/main.fc", others, project);
    assert!(sibling(&["w/.git/HEAD"], None));
    assert!(!sibling(&[], None), "nothing shows that `w` is one project");
    for mark in [".git", ".git/HEAD", "Cargo.toml", "package.json"] {
        for folder in ["a", "b"] {
            let others = ["w/.git/HEAD", &format!("w/{folder}/{mark}")];
            assert!(!is_recommended("w/b/stdlib.fc", "w/a/main.fc", &others, None), "{others:?}");
        }
    }
    assert!(sibling(&["w/a/package.json"], Some("w")));
    assert!(!sibling(&["w/.git/HEAD"], Some("w/a")));
    assert!(!sibling(&["w/.git/HEAD"], Some("w/c")), "the source is outside the crate");
    assert!(is_recommended("w/imports/stdlib.fc", "w/main.fc", &[], None));
    assert!(!is_recommended("w/b/stdlib.fc", "w/main.fc", &["w/b/package.json"], None));
}

#[test]
fn a_stdlib_that_is_too_old_is_named_too() {
    let loader = project("int main() { return cur_lt(); }", &[("stdlib.fc", OWN_STDLIB)]);
    assert_says(
        &compiler().compile_with(&loader),
        &["missing_stdlib"],
        &["`project/stdlib.fc` lacks it"],
    );
}

#[test]
fn using_the_bundled_stdlib_beside_the_projects_own_gets_a_warning() {
    let files = [("contracts/imports/stdlib.fc", OWN_STDLIB)];
    let by_option = compiler().stdlib(true).compile_with(&project(TWICE, &files));
    assert_says(
        &by_option,
        &["stdlib_nearby"],
        &["list `project/contracts/imports/stdlib.fc` first"],
    );
    let source = format!("#include \"stdlib.fc\";{TWICE}");
    let by_include = compiler().compile_with(&project(&source, &files));
    assert_says(&by_include, &["stdlib_nearby"], &["write `#include \"imports/stdlib.fc\";`"]);

    // The look around changes neither the code nor what a build depends on.
    let alone = compiler().stdlib(true).compile_with(&project(TWICE, &[]));
    assert_says(&alone, &[], &[]);
    assert_eq!(
        (&by_option.files_read, &by_option.files_missing),
        (&alone.files_read, &alone.files_missing)
    );
    assert_eq!(by_option.contract.unwrap().boc(), alone.contract.unwrap().boc());
}

#[test]
fn the_warning_can_be_silenced_or_denied() {
    let loader = project(TWICE, &[("stdlib.fc", OWN_STDLIB)]);
    let at = |level| compiler().stdlib(true).lint(Lint::StdlibNearby, level).compile_with(&loader);
    let allowed = at(LintLevel::Allow);
    assert_says(&allowed, &[], &[]);
    assert!(at(LintLevel::Deny).contract.is_none());
    let hash = allowed.contract.unwrap().hash();
    assert_says(&compiler().stdlib(true).hash(hash).compile_with(&loader), &[], &[]);
    let bundled = read(&repository("func-compiler/stdlib.fc"));
    let copy = project(TWICE, &[("stdlib.fc", &bundled)]);
    assert_says(&compiler().stdlib(true).compile_with(&copy), &[], &[]);
}

#[test]
fn a_clash_with_the_bundled_stdlib_names_the_projects_own() {
    let loader = project("int cur_lt() { return 1; } () main() { }", &[("stdlib.fc", OWN_STDLIB)]);
    let compilation = compiler().stdlib(true).compile_with(&loader);
    assert_says(&compilation, &["redefinition", "stdlib_nearby"], &[]);
    let clash = compilation.diagnostics[0].render(&compilation.sources);
    assert!(clash.contains("list `project/stdlib.fc` first, in place of the bundled"), "{clash}");

    let both = project(
        "#include \"stdlib.fc\"; () main() { }",
        &[("contracts/stdlib.fc", "int now() { return 1; }")],
    );
    let compilation = compiler().stdlib(true).compile_with(&both);
    assert_says(&compilation, &["redefinition"], &["use only `project/contracts/stdlib.fc`"]);
}

#[test]
fn a_pinned_hash_is_tried_with_the_projects_stdlib() {
    // Releases up to 0.4.4 take a left shift for even, and fold the comparison.
    let source = format!("{TWICE} int f(int x, int y) method_id {{ return (x << y) == 1; }}");
    let loader = project(&source, &[("contracts/stdlib.fc", OWN_STDLIB)]);
    for (release, words) in [
        (Release::LATEST, "comes from `project/contracts/stdlib.fc`: list"),
        (
            "0.4.4".parse().unwrap(),
            "first, in place of the bundled library; then set the version to 0.4.4",
        ),
    ] {
        let mut own = Compiler::new();
        own.file("project/contracts/stdlib.fc").file(MAIN).version(release);
        let hash = own.compile_with(&loader).contract.unwrap().hash();
        let compilation = compiler().stdlib(true).hash(hash).compile_with(&loader);
        assert_says(&compilation, &["hash_mismatch", "stdlib_nearby"], &[words]);
    }
}

#[test]
fn one_error_stands_for_all_the_names_of_a_missing_file() {
    let each = |line: fn(usize) -> String| (0..300).map(line).collect::<String>();
    let constants = each(|n| format!("const op::a-{n} = {n};\n"));
    let uses = each(|n| format!("int f{n}(slice s) {{ s~skip(); return op::a-{n} + total; }}\n"));
    let helpers = "global int total; (slice, ()) ~skip(slice s) asm \"NOP\";";
    let files = [
        ("contracts/few.fc", "const op::a-7 = 7;"),
        ("contracts/ops.fc", constants.as_str()),
        ("helpers.func", helpers),
    ];
    let loader = project(&format!("{uses} () main() {{ }}"), &files);
    let words = [
        "`~skip` is not defined: it is in `project/helpers.func`",
        "also missing: `total`",
        "list `project/contracts/ops.fc` before `project/contracts/main.fc`",
        "`#include \"ops.fc\";`",
        "and 287 more",
    ];
    assert_says(&compiler().compile_with(&loader), &["undefined_name"; 2], &words);
    let mut mended = Compiler::new();
    mended.file("project/helpers.func").file("project/contracts/ops.fc").file(MAIN);
    assert_says(&mended.compile_with(&loader), &[], &[]);
}

#[test]
fn a_prototype_is_told_where_its_body_is() {
    let loader = project("int fee(); () main() { }", &[("fee.fc", "int fee() { return 1; }")]);
    assert_says(
        &compiler().compile_with(&loader),
        &["missing_body"],
        &["`project/fee.fc` defines it"],
    );
}

#[test]
fn another_contract_is_not_offered_as_a_library() {
    let other = "int fee() { return 1; } () recv_internal() { }";
    let loader = project("int main() { return fee(); }", &[("contracts/other.fc", other)]);
    let compilation = compiler().compile_with(&loader);
    assert_says(
        &compilation,
        &["undefined_name"],
        &["other.fc` defines it, but has an entry point"],
    );
    assert!(!rendered(&compilation).contains("#include"));
}

#[test]
fn an_include_that_leads_nowhere_is_told_where_the_file_is() {
    let loader = project("#include \"imports/stdlib.fc\";", &[("stdlib.fc", OWN_STDLIB)]);
    let compilation = compiler().compile_with(&loader);
    assert_says(&compilation, &["unreadable_file"], &["write `#include \"../stdlib.fc\";`"]);
    assert!(compilation.diagnostics[0].fix.is_none());
}

/// Every folder holds a thousand folders and a thousand FunC files.
#[derive(Default)]
struct Endless {
    lists: AtomicUsize,
    reads: AtomicUsize,
}

impl Loader for Endless {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        self.reads.fetch_add(1, Ordering::Relaxed);
        Ok(b"int f() { return lost; }".into())
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn list(&self, _: &Path) -> Vec<FolderEntry> {
        self.lists.fetch_add(1, Ordering::Relaxed);
        let pair = |n| {
            [
                FolderEntry::Folder(format!("{n}").into()),
                FolderEntry::File(format!("{n}.fc").into()),
            ]
        };
        (0..1000).flat_map(pair).collect()
    }
}

#[test]
fn looking_around_is_bounded() {
    let loader = Endless::default();
    assert_says(&compiler().project("project").compile_with(&loader), &["undefined_name"], &[]);
    assert_eq!(loader.lists.into_inner(), 1 + limits::NEARBY_FOLDERS);
    assert_eq!(loader.reads.into_inner(), 1 + limits::NEARBY_FILES);
}

#[test]
fn a_loader_need_not_list() {
    struct Plain(MemoryLoader);
    impl Loader for Plain {
        fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
            self.0.read(path)
        }
        fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
            assert_eq!(path, Path::new(MAIN), "it is asked about the program's files only");
            self.0.canonical(path)
        }
    }
    let loader = Plain(project("int main() { return now(); }", &[("stdlib.fc", OWN_STDLIB)]));
    assert_says(
        &compiler().compile_with(&loader),
        &["missing_stdlib"],
        &["set the option `stdlib`"],
    );
}
