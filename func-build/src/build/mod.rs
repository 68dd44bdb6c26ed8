//! The options of one contract.

mod steps;

use crate::Error;
use func_bindgen::TypeOptions;
use func_compiler::{Compiler, Edition, LintLevel};
use std::{
    fmt::Display,
    path::{Path, PathBuf},
    str::FromStr,
};

/// The sources and options of one contract. Relative paths start from the crate's root.
///
/// ```no_run
/// func_build::Build::new()
///     .file("stdlib.fc")
///     .file("jetton-wallet.fc")
///     .version("0.4.4")
///     .signature("fn is_frozen() -> bool")
///     .compile("jetton");
/// ```
///
/// A later contract of the same script can embed this one's code: where no such file exists,
/// `"jetton.boc" file>B` in an `asm` string reads what was just built.
#[derive(Clone, Debug, Default)]
pub struct Build {
    compiler: Compiler,
    has_files: bool,
    signatures: Vec<String>,
    types: TypeOptions,
    derives: Vec<String>,
    runtime: Option<String>,
    source_map: Option<bool>,
    out_dir: Option<PathBuf>,
    #[cfg(feature = "c")]
    c_library: bool,
    /// The names of the options about code that were given, and of all lints.
    given: Vec<String>,
    /// Mistakes in the options, which wait for `compile` as `cc::Build`'s do.
    errors: Vec<Error>,
}

impl Build {
    /// A contract with no files and the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a source file. Files are read in order, as one program.
    ///
    /// A first file `stdlib.fc` that does not exist is the bundled standard library.
    pub fn file(&mut self, path: impl AsRef<Path>) -> &mut Self {
        let path = path.as_ref();
        if !self.has_files && path == Path::new("stdlib.fc") && !path.exists() {
            self.compiler.stdlib(true);
        } else {
            self.compiler.file(path);
        }
        self.has_files = true;
        self
    }

    /// Adds several source files.
    pub fn files(&mut self, paths: impl IntoIterator<Item: AsRef<Path>>) -> &mut Self {
        paths.into_iter().fold(self, Self::file)
    }

    /// Reproduces a release such as `"0.4.4"`. The default is the newest that the pragmas allow.
    pub fn version(&mut self, release: impl AsRef<str>) -> &mut Self {
        self.note("version").set(release.as_ref(), Compiler::version)
    }

    /// Compiles although a `#pragma version` rules the release out.
    pub fn ignore_version_pragma(&mut self, ignore: bool) -> &mut Self {
        self.compiler.ignore_version_pragma(ignore);
        self.note("ignore_version_pragma")
    }

    /// Fails on any code hash but this one, given as 64 hexadecimal digits.
    pub fn hash(&mut self, hash: impl AsRef<str>) -> &mut Self {
        self.note("hash").set(hash.as_ref(), Compiler::hash)
    }

    /// Puts the bundled standard library before the files.
    pub fn stdlib(&mut self, stdlib: bool) -> &mut Self {
        self.compiler.stdlib(stdlib);
        self.note("stdlib")
    }

    /// Generates code that usually costs less gas, with this edition of the optimiser. It has another
    /// hash, and so another address, than the official compiler's. `None` gives the official code.
    ///
    /// ```no_run
    /// use func_build::{Build, Edition};
    ///
    /// Build::new().file("contracts/wallet.fc").optimize(Edition::Second).compile("wallet");
    /// ```
    ///
    /// There is no default edition. [`Edition::Second`] is for new contracts, and [`Edition::First`] keeps
    /// the address of an existing one.
    ///
    /// ```compile_fail,E0277
    /// func_build::Build::new().optimize(true);
    /// ```
    pub fn optimize(&mut self, edition: impl Into<Option<Edition>>) -> &mut Self {
        let edition = edition.into();
        self.compiler.optimize(edition);
        self.note_switch("optimize", edition.is_some())
    }

    /// Makes optimised code start as the default build does, which some explorers expect. It is an
    /// error without [`optimize`](Self::optimize).
    pub fn standard_entry(&mut self, standard: bool) -> &mut Self {
        self.compiler.standard_entry(standard);
        self.note_switch("standard_entry", standard)
    }

    /// Adds a folder to search for `#include`.
    pub fn include(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.compiler.include(folder.as_ref());
        self.note("include")
    }

    /// Silences a lint such as `"dropped_call"`.
    pub fn allow(&mut self, lint: impl AsRef<str>) -> &mut Self {
        self.lint(lint.as_ref(), LintLevel::Allow)
    }

    /// Makes a lint an error.
    pub fn deny(&mut self, lint: impl AsRef<str>) -> &mut Self {
        self.lint(lint.as_ref(), LintLevel::Deny)
    }

    /// Chooses the Rust types of a get-method, as in `"fn seqno() -> u32"`.
    pub fn signature(&mut self, signature: impl Into<String>) -> &mut Self {
        self.signatures.push(signature.into());
        self
    }

    /// Adds a file of a TL-B schema. Its types join the module, and are checked against the contract.
    pub fn tlb(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.types.files.push(path.as_ref().to_owned());
        self
    }

    /// Names the schema's type that is the contract's storage, if it is not called `Storage`.
    pub fn storage(&mut self, name: impl Into<String>) -> &mut Self {
        self.types.storage = Some(name.into());
        self
    }

    /// Gives each constructor without a tag the CRC-32 of its declaration: as it is for `"crc32"`,
    /// with the top bit cleared for `"crc32_query"`, and with it set for `"crc32_response"`.
    ///
    /// A constant of the contract comes first.
    pub fn omitted_tags(&mut self, rule: &str) -> &mut Self {
        match rule.parse() {
            Ok(rule) => self.types.omitted_tags = Some(rule),
            Err(error) => self.errors.push(Error::new(error)),
        }
        self
    }

    /// Makes every generated struct and enum derive one more trait, such as `"serde::Serialize"`.
    pub fn derive(&mut self, path: impl Into<String>) -> &mut Self {
        self.derives.push(path.into());
        self
    }

    /// Says where `func-runtime` is, if it is renamed or re-exported: `"crate::runtime"`.
    pub fn runtime(&mut self, path: impl Into<String>) -> &mut Self {
        self.runtime = Some(path.into());
        self
    }

    /// Puts the source map, and with it the source text, into every build or into none.
    ///
    /// By default dev and test builds have it, for backtraces and coverage, and release builds do not.
    pub fn source_map(&mut self, embed: bool) -> &mut Self {
        self.source_map = Some(embed);
        self.note("source_map")
    }

    /// Writes the files to this folder instead of `OUT_DIR`.
    pub fn out_dir(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Also makes the header `NAME.h` and a static library, which cargo links into the crate.
    ///
    /// They hold the code, its hash and the method ids, for the C parts of a crate.
    #[cfg(feature = "c")]
    pub fn c_library(&mut self, enabled: bool) -> &mut Self {
        self.c_library = enabled;
        self
    }

    fn lint(&mut self, name: &str, level: LintLevel) -> &mut Self {
        let known = self.types.lint(name, level, &mut self.compiler);
        self.errors.extend(known.err().map(Error::new));
        self.note(name)
    }

    fn note(&mut self, option: &str) -> &mut Self {
        self.given.push(option.to_owned());
        self
    }

    /// An option that is turned off is as good as not given.
    fn note_switch(&mut self, option: &str, is_on: bool) -> &mut Self {
        self.given.retain(|given| given != option);
        if is_on { self.note(option) } else { self }
    }

    fn set<T: FromStr<Err: Display>>(
        &mut self,
        text: &str,
        option: impl FnOnce(&mut Compiler, T) -> &mut Compiler,
    ) -> &mut Self {
        match text.parse() {
            Ok(value) => _ = option(&mut self.compiler, value),
            Err(error) => self.errors.push(Error::new(error)),
        }
        self
    }
}
