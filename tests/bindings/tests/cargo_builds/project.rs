//! A user's crate on disk.

use func_compiler::Compiler;
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

pub(crate) struct Project(PathBuf);

impl Project {
    /// The folder is kept between runs, so that only the first one builds the dependencies.
    pub(crate) fn new(name: &str) -> Self {
        let project = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("user's crâtes").join(name));
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
        let dependency = |name: &str| format!("{name} = {{ path = {:?}", workspace.join(name));
        let [runtime, macros, build] =
            ["func-runtime", "func-macros", "func-build"].map(dependency);
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2021'\n[workspace]\n[profile.dev]\ndebug = false\n\
             [dependencies]\n{runtime} }}\n{macros} }}\n\
             [features]\nvm = ['func-runtime/vm']\n\
             [build-dependencies]\n{build}, features = ['c'] }}\ncc = '1'\n"
        );
        project.write("Cargo.toml", &manifest);
        project.write("Cargo.lock", &fs::read_to_string(workspace.join("Cargo.lock")).unwrap());
        project
    }

    pub(crate) fn write(&self, path: &str, content: &str) {
        let path = self.0.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Saves the code of a FunC file, or with `None` deletes what was saved.
    pub(crate) fn set_boc(&self, path: &str, source: Option<&str>) {
        let code = |source| Compiler::new().file(self.0.join(source)).compile().contract.unwrap();
        match (self.0.join(path), source) {
            (path, Some(source)) => fs::write(path, code(source).boc()).unwrap(),
            (path, None) if path.exists() => fs::remove_file(path).unwrap(),
            _ => {}
        }
    }

    /// The code hash of a FunC file, as `{:?}` prints a `CODE_HASH`.
    pub(crate) fn hash(&self, path: &str) -> String {
        let compilation = Compiler::new().file(self.0.join(path)).compile();
        format!("{:?}", compilation.contract.unwrap().hash().0)
    }

    /// The lines that the program printed, or `None` if it failed, and cargo's messages.
    pub(crate) fn run(&self) -> (Option<Vec<String>>, String) {
        self.run_with_features("")
    }

    /// The crate has one feature, `vm`.
    pub(crate) fn run_with_features(&self, features: &str) -> (Option<Vec<String>>, String) {
        let output = Command::new(env!("CARGO"))
            .args(["run", "--offline", "--color=never", "--target-dir=../target"])
            .args(["--features", features])
            .env("RUST_BACKTRACE", "1")
            .current_dir(&self.0)
            .output()
            .unwrap();
        let lines = String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect();
        (output.status.success().then_some(lines), String::from_utf8_lossy(&output.stderr).into())
    }

    /// Checks that the program starts by printing the hashes of these files.
    pub(crate) fn expect_hashes(&self, paths: &[&str]) -> (Vec<String>, String) {
        let (lines, messages) = self.run();
        let lines = lines.unwrap_or_else(|| panic!("{messages}"));
        let hashes: Vec<_> = paths.iter().map(|path| self.hash(path)).collect();
        assert_eq!(lines[..paths.len()], hashes);
        (lines, messages)
    }
}
