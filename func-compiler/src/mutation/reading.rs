//! Reads the text that the module `recipe` writes.

use crate::{
    CodeHash, Compiler, Home, Placement,
    recipe::{FORMAT, RECIPE_MARK, checksum},
};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use std::path::PathBuf;

/// All that it takes to compile a contract again.
#[derive(Debug)]
pub struct Recipe {
    /// Where the contract was compiled.
    pub home: Home,
    pub(super) options: Compiler,
    pub(super) hash: CodeHash,
    /// What `file>B` read.
    pub(super) embedded: Vec<(PathBuf, Vec<u8>)>,
}

impl Recipe {
    /// The fields of the recipe that these bytes start with, if they start with a whole one.
    pub fn text_at(bytes: &[u8]) -> Option<&str> {
        let (sum, rest) = bytes.strip_prefix(RECIPE_MARK.as_bytes())?.split_at_checked(8)?;
        let body = &rest[..rest.iter().position(|&byte| byte == b';' || byte < b' ')?];
        str::from_utf8(body).ok().filter(|_| checksum(body).as_bytes() == sum)
    }

    /// Reads those fields. It gives nothing if another release of func-rs wrote some that are unknown.
    pub fn read(text: &str) -> Option<Self> {
        let (mut home, mut options) = (Home::default(), Compiler::new());
        let (mut hash, mut embedded) = (None, Vec::new());
        for field in text.split_whitespace() {
            let (name, values) = field.split_once('=')?;
            let (first, second) = values.split_once(',').unwrap_or((values, ""));
            let (first, second) = (BASE64.decode(first).ok()?, BASE64.decode(second).ok()?);
            if name == "hash" {
                hash = Some(CodeHash(first.try_into().ok()?));
                continue;
            }
            let value = String::from_utf8(first).ok()?;
            match name {
                "format" if value == FORMAT => {}
                "package" => home.package = value,
                "name" => home.name = value,
                "folder" => home.folder = value.into(),
                "rust_file" => home.rust_file = Some(value.into()),
                "placement" => home.placement = Placement::from_numbers(&value)?,
                "release" => _ = options.version(value.parse().ok()?),
                "optimize" => options.optimize = Some(value.parse().ok()?),
                "ignore_version_pragma" => options.ignore_version_pragma = true,
                "stdlib" => options.stdlib = true,
                "skip_peephole" => options.skip_peephole = true,
                "standard_entry" => options.standard_entry = true,
                "include" => _ = options.include(value),
                "file" => _ = options.file(value),
                "text" => _ = options.text(value, String::from_utf8(second).ok()?),
                "embedded" => embedded.push((value.into(), second)),
                _ => return None,
            }
        }
        Some(Self { home, options, hash: hash?, embedded })
    }
}
