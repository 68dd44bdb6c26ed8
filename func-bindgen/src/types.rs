//! The types of cells that a module gets: a schema's, and the storage.

use func_compiler::{
    Code, Compiler, Diagnostic, DiskLoader, Interface, LintLevel, Loader, Origin, Severity,
    SourceMap, Span,
};
use func_tlb::{Schema, StorageCheck, TagRule};
use std::path::{Path, PathBuf};

/// The name by which a schema's storage type is found, and which it has in the module.
pub(crate) const STORAGE: &str = "Storage";

const UNREADABLE: Code = Code::foreign("tlb_unreadable", "A schema's file cannot be read.");
/// The code of an error in the option `storage`.
pub(crate) const BAD_STORAGE: Code =
    Code::foreign("tlb_storage", "The option `storage` names no type that can be a storage.");

/// Where a module's types come from.
#[derive(Clone, Debug, Default)]
pub struct TypeOptions {
    /// The files of the schema.
    pub files: Vec<PathBuf>,
    /// The schema's type that is the storage, if it is not called `Storage`.
    pub storage: Option<String>,
    /// The rule for the tags that the schema leaves out, and that no constant of the contract gives.
    pub omitted_tags: Option<TagRule>,
    /// A part of the schema that is written in a macro.
    pub(crate) text: Option<String>,
    levels: Vec<(Code, LintLevel)>,
}

/// Checked types, ready to be generated.
#[derive(Clone, Debug, Default)]
pub struct Types {
    pub(crate) schema: Schema,
    /// The index of the storage's type.
    pub(crate) storage: Option<usize>,
    pub(crate) storage_source: StorageSource,
    /// The names of the FunC files that the user listed, and those of the schema's files.
    pub(crate) files: [Vec<String>; 2],
    /// The contents of the module `messages`, if the contract has any handler.
    pub(crate) messages: Option<Box<Messages>>,
    /// The declared types are sets of handlers, and so are enums even with one constructor.
    pub(crate) are_handlers: bool,
}

/// What a contract's handlers take.
#[derive(Clone, Debug)]
pub(crate) struct Messages {
    pub(crate) types: Types,
    /// Each handler without a type, and why it has none.
    pub(crate) left_out: Vec<(String, String)>,
}

impl Messages {
    fn of(contract: &Interface, sources: &SourceMap) -> Option<Box<Self>> {
        let left_out = contract.handlers.iter().filter_map(|handler| {
            Some((handler.to_string(), handler.layout.as_ref().err()?.describe(sources)))
        });
        let schema = Schema::of_handlers(&contract.handlers);
        let types = Types { schema, are_handlers: true, ..Types::default() };
        (!contract.handlers.is_empty()).then(|| Self { types, left_out: left_out.collect() }.into())
    }
}

/// How a module came by its `Storage`, or did not.
#[derive(Clone, Debug, Default)]
pub(crate) enum StorageSource {
    /// The module has no contract.
    #[default]
    NoContract,
    Inferred,
    /// The schema's type agrees with the contract.
    Agrees,
    /// It does, but for the content of these fields, which was not compared.
    AgreesOutside(Vec<String>),
    /// It agrees as far as it could be checked, which this says.
    CheckedInPart(String),
    /// It differs, and the user has allowed that.
    Differs,
    /// The source gives no layout, for this reason.
    Unknown(String),
}

impl TypeOptions {
    /// Sets the level of a lint: here if it is about schemas, and otherwise in the compiler.
    ///
    /// The error lists the lints of both kinds.
    pub fn lint(
        &mut self,
        name: &str,
        level: LintLevel,
        compiler: &mut Compiler,
    ) -> Result<(), String> {
        match (func_tlb::LINTS.into_iter().find(|lint| lint.name() == name), name.parse()) {
            (Some(lint), _) => self.levels.push((lint, level)),
            (None, Ok(lint)) => _ = compiler.lint(lint, level),
            (None, Err(unknown)) => {
                let ours = func_tlb::LINTS.map(|lint| lint.name()).join(", ");
                return Err(format!("{unknown}; those for a schema are {ours}"));
            }
        }
        Ok(())
    }

    /// Reads the schema into `sources`, and checks it against the contract that came from them.
    ///
    /// There are no types if the schema itself is wrong. If it only differs from the contract, there
    /// are both types and errors.
    pub fn load(
        &self,
        contract: Option<&Interface>,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Types> {
        let listed = sources.files().iter();
        let listed = listed.filter(|it| it.origin() == Origin::File && it.included_at().is_none());
        let files = [
            listed.map(|file| file_name(file.path())).collect(),
            self.files.iter().map(|path| file_name(path)).collect(),
        ];
        let checked = self.read(sources).and_then(|texts| {
            let schema = func_tlb::read(sources, &texts, contract, self.omitted_tags)?;
            let storage = self.find_storage(&schema, contract.is_some()).map_err(|it| vec![*it])?;
            Ok(Types { schema, storage, files, ..Types::default() })
        });
        let mut types = checked.map_err(|errors| diagnostics.extend(errors)).ok()?;
        let tags = func_tlb::check_tags(&types.schema, types.storage, contract);
        let skipped = types.schema.skipped.iter();
        diagnostics.extend(skipped.filter_map(|it| self.at_level(it.warning.clone())));
        let tags = tags.into_iter().filter_map(|finding| self.at_level(finding));
        let Some(contract) = contract else {
            diagnostics.extend(tags);
            return Some(types);
        };

        types.messages = Messages::of(contract, sources);
        let Types { schema, storage, .. } = &mut types;
        let check = storage.map(|it| func_tlb::check_storage(schema, it, contract));
        let finding = match &check {
            Some(check) => check.diagnostic(),
            None => func_tlb::misspelt_storage(schema, STORAGE),
        };
        diagnostics.extend(finding.and_then(|it| self.at_level(it)).into_iter().chain(tags));
        let differences = func_tlb::check_messages(schema, *storage, contract);
        diagnostics.extend(differences.into_iter().filter_map(|it| self.at_level(it)));

        types.storage_source = match (&contract.storage, check) {
            (_, Some(StorageCheck::Agrees)) => StorageSource::Agrees,
            (_, Some(StorageCheck::AgreesOutside(names))) => StorageSource::AgreesOutside(names),
            (_, Some(StorageCheck::Differs(_))) => StorageSource::Differs,
            (layout, Some(StorageCheck::InPart(warning))) => {
                let reason = layout.as_ref().err().map(|it| format!(": {}", it.describe(sources)));
                StorageSource::CheckedInPart(warning.message + &reason.unwrap_or_default())
            }
            (Err(reason), None) => StorageSource::Unknown(reason.describe(sources)),
            (Ok(layout), None) => {
                *storage = Some(schema.add_storage(layout));
                StorageSource::Inferred
            }
        };
        Some(types)
    }

    fn read(&self, sources: &mut SourceMap) -> Result<Vec<Span>, Vec<Diagnostic>> {
        let mut texts = Vec::new();
        for path in &self.files {
            let text = DiskLoader
                .read(path)
                .and_then(|bytes| Ok(func_compiler::decode_text(&bytes)?.into_owned()));
            let text = text.map_err(|error| {
                let message = format!("cannot read `{}`: {error}", path.display());
                vec![Diagnostic::error(UNREADABLE, None, message)]
            })?;
            texts.push(sources.add_foreign(path.clone(), text, Origin::File));
        }
        let inline = self.text.clone();
        texts.extend(inline.map(|text| sources.add_foreign("<tlb!>".into(), text, Origin::Text)));
        Ok(texts)
    }

    fn find_storage(
        &self,
        schema: &Schema,
        has_contract: bool,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let name = self.storage.as_deref().unwrap_or(STORAGE);
        let is_used = has_contract || self.storage.is_some();
        if let Some(skipped) = schema.skipped.iter().find(|it| is_used && it.type_name == name) {
            let message =
                format!("`{name}` cannot be the storage, since {}", skipped.warning.message);
            return Err(Diagnostic::error(BAD_STORAGE, skipped.warning.span, message).into());
        }
        let Some(index) = schema.find(name) else {
            if self.storage.is_none() {
                return Ok(None);
            }
            let declared = schema.types.iter().filter(|ty| ty.is_declared);
            let names: Vec<_> = declared.map(|ty| format!("`{}`", ty.name)).collect();
            let help = match &names[..] {
                [] => "give a schema with the option `tlb`".to_owned(),
                _ => format!("its types are {}", names.join(", ")),
            };
            let message = format!("the schema has no type `{name}` to be the storage");
            return Err(Diagnostic::error(BAD_STORAGE, None, message).with_help(help).into());
        };
        let ty = &schema.types[index];
        if has_contract && !ty.parameters().is_empty() {
            let message = format!("`{name}` cannot be the storage, since it has parameters");
            return Err(Diagnostic::error(BAD_STORAGE, ty.constructors[0].span, message).into());
        }
        Ok(Some(index))
    }

    fn at_level(&self, mut finding: Diagnostic) -> Option<Diagnostic> {
        match self.levels.iter().rfind(|(code, _)| *code == finding.code) {
            Some((_, LintLevel::Allow)) => return None,
            Some((_, LintLevel::Deny)) => finding.severity = Severity::Error,
            _ => {}
        }
        Some(finding)
    }
}

/// Only the name goes into docs, since a path could show the folders of the machine.
fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
