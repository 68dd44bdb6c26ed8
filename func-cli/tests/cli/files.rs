//! Outputs are whole or absent.

use crate::{BOC_BASE64, Folder, PROGRAM};

#[test]
fn a_rejected_program_changes_no_file() {
    let folder = Folder::with(&[("a.fc", "int main() { return x; }"), ("old", "old")]);
    folder.assert_fails("a.fc -o old", 1, "a.fc:1:21");
    folder.assert_fails("a.fc --boc old --fift new", 1, "a.fc:1:21");
    assert_eq!(folder.read("old"), "old");
    assert_eq!(folder.names(), ["a.fc", "old"]);
}

#[test]
fn one_failed_output_stops_the_others() {
    let folder = Folder::with(PROGRAM);
    folder.write("old", "old");
    folder.assert_fails("sub/a.fc --hash --boc old --fift absent/new", 2, "cannot write");
    folder.assert_fails("sub/a.fc --boc old --fift sub", 2, "cannot write");
    assert_eq!(folder.read("old"), "old");
    assert_eq!(folder.names(), ["old", "sub"]);
}

#[test]
fn a_source_is_not_overwritten() {
    let folder = Folder::with(PROGRAM);
    folder.assert_fails("--cwd sub a.fc -o sub/l.fc", 2, "one of the sources");
    assert_eq!(folder.read("sub/l.fc"), PROGRAM[0].1);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::{
        fs,
        os::unix::fs::{PermissionsExt, symlink},
    };
    let folder = Folder::with(PROGRAM);
    folder.write("real", "old");
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder.stdout("sub/a.fc --boc-base64 link");
    assert_eq!(folder.read("real"), BOC_BASE64);
    assert_eq!(folder.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn closed_pipes_are_no_error() {
    let folder = Folder::with(&[("a.fc", "int main(int a, int b, int c) { return a & b + c; }")]);
    // With `-I` it waits for its input, so both pipes are closed before it writes.
    let mut child = folder.command("-I a.fc").spawn().unwrap();
    drop((child.stdout.take(), child.stderr.take()));
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn the_files_nearby_are_named() {
    let folder = Folder::with(&[
        ("imports/stdlib.fc", "int now() asm \"NOW\";"),
        ("contracts/fee.fc", "const fee = 1;"),
        ("contracts/a.fc", "int main() { return now() + fee; }"),
    ]);
    // Nothing shows yet that the two folders are one project.
    folder.assert_fails("contracts/a.fc", 1, "set the option `stdlib`");
    folder.write("package.json", "{}");
    folder.assert_fails("contracts/a.fc", 1, "list `imports/stdlib.fc` first");
    folder.assert_fails("--cwd contracts a.fc", 1, "list `../imports/stdlib.fc` first");
    folder.assert_fails("--cwd contracts a.fc", 1, "list `fee.fc` before `a.fc`");
    folder.stdout("--cwd contracts ../imports/stdlib.fc fee.fc a.fc");
}

/// As in the native compiler, the system resolves `..`, so it starts from where the link leads.
#[test]
#[cfg(unix)]
fn an_include_through_a_linked_folder_follows_the_link() {
    let folder = Folder::with(&[
        ("real/sub/a.fc", "#include \"../x.fc\"; int main() { return x; }"),
        ("real/x.fc", "const x = 111;"),
        ("x.fc", "const x = 222;"),
    ]);
    std::os::unix::fs::symlink("real/sub", folder.path("link")).unwrap();
    assert!(folder.stdout("link/a.fc").contains("111 PUSHINT"));
}
