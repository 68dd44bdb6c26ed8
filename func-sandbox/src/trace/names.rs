//! What traces call accounts, ops and exit codes.
//!
//! Generated code carries the names and values of its constants, but not what each is for. A constant
//! is taken for an op or an exit code if its name says so, as `op::transfer` and `ERR_NOT_OWNER` do.
//! For an exit code that guess is needed only if the `throw` does not name a constant itself.
//! An op that neither such a constant nor a schema names is called after its handler.

use crate::{Address, Cell};
use func_core::{
    Code, annotations::Names as SourceNames, debug::Backtrace, text::printable,
    tlb::layouts::Layouts,
};
use func_vm::tracing::Programs;
use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
};

#[derive(Clone, Default)]
pub(crate) struct Names {
    accounts: BTreeMap<Address, String>,
    contracts: BTreeMap<[u8; 32], &'static SourceNames>,
    /// By the same hashes. Each is parsed when it is first needed.
    layouts: BTreeMap<[u8; 32], Arc<OnceLock<Layouts>>>,
    /// The ops of schemas, which hold for every contract.
    ops: BTreeMap<u32, &'static str>,
    /// The source maps.
    programs: Programs,
    /// The module that an account was given. Another module may have the same code, and other lines.
    modules: BTreeMap<Address, Code>,
}

impl Names {
    pub(crate) fn add_account(&mut self, address: Address, name: &str) {
        self.accounts.insert(address, printable(name));
    }

    pub(crate) fn add_code(&mut self, code: Code) {
        self.programs.add(&code);
        let Some(names) = code.annotations().names else { return };
        for hash in [code.hash(), code.library_cell().repr_hash().0] {
            if self.contracts.insert(hash, names).is_none_or(|known| !std::ptr::eq(known, names)) {
                self.layouts.insert(hash, Arc::default());
            }
        }
        names.ops.iter().for_each(|&(name, op)| self.add_op(op, name));
    }

    pub(crate) fn set_module(&mut self, address: Address, code: Code) {
        if code.annotations().map.is_some() {
            self.modules.insert(address, code);
        }
    }

    /// The source maps for a run of this account.
    pub(crate) fn programs(&self, address: Address) -> Programs {
        let mut programs = self.programs.clone();
        self.modules.get(&address).into_iter().for_each(|code| programs.add(code));
        programs
    }

    pub(crate) fn add_op(&mut self, op: u32, name: &'static str) {
        self.ops.entry(op).or_insert(name);
    }

    pub(crate) fn has_op(&self, op: u32) -> bool {
        self.ops.contains_key(&op)
    }

    /// The name that the test gave, or else that of the account's `code` and a short address.
    pub(crate) fn account(&self, address: Address, code: Option<&Cell>) -> String {
        if let Some(name) = self.accounts.get(&address) {
            return name.clone();
        }
        let friendly = address.friendly().to_string();
        let short = format!("{}…{}", &friendly[..4], &friendly[friendly.len() - 4..]);
        let runs = |module: &&Code| code.is_some_and(|code| code.repr_hash().0 == module.hash());
        let own = self.modules.get(&address).filter(runs).and_then(|it| it.annotations().names);
        own.or(self.of_code(code))
            .map_or(short.clone(), |names| format!("{} {short}", names.contract))
    }

    /// The name of an op that is sent to `code`.
    pub(crate) fn op(&self, op: u32, code: Option<&Cell>) -> Option<&'static str> {
        let in_source = |names: &&'static SourceNames| {
            names.constants.iter().filter(|&&(_, value)| value == op).find_map(|(name, _)| {
                let (first, rest) = name.split_once([':', '_'])?;
                let is_op = ["op", "opcode"].iter().any(|word| first.eq_ignore_ascii_case(word));
                is_op.then(|| rest.trim_start_matches(':'))
            })
        };
        let of_handler = |names: &&'static SourceNames| {
            names.handlers.iter().find(|&&(_, value)| value == op).map(|&(name, _)| name)
        };
        // Small numbers mean different things to different contracts, so the receiver is asked first.
        let (receiver, others) =
            (self.of_code(code), self.contracts.values().filter(|_| op > 0xffff));
        (receiver.as_ref().and_then(in_source))
            .or_else(|| self.ops.get(&op).copied())
            .or_else(|| receiver.as_ref().and_then(of_handler))
            .or_else(|| others.clone().find_map(in_source))
            .or_else(|| others.clone().find_map(of_handler))
    }

    /// An exit code of `code`, such as `exit 705 (error::not_owner)`.
    pub(crate) fn exit(
        &self,
        exit_code: i32,
        code: Option<&Cell>,
        backtrace: Option<&Backtrace>,
    ) -> String {
        let constants = self.of_code(code).map_or(&[][..], |names| names.constants);
        let is_error = |name: &str| {
            let name = name.to_ascii_lowercase();
            let mut words = name.split(|letter: char| !letter.is_ascii_alphabetic());
            words.any(|word| ["err", "error", "errors", "exit", "exc", "exception"].contains(&word))
        };
        let named = constants.iter().filter(|&&(name, value)| {
            i64::from(value) == i64::from(exit_code) && is_error(name) && !name.contains("ignore")
        });
        let (guesses, of_tvm) =
            (named.map(|&(name, _)| name), func_core::exit_code::name(exit_code));
        let names: Vec<_> = match backtrace.filter(|backtrace| backtrace.code == exit_code) {
            Some(Backtrace { code_name: Some(name), .. }) => vec![*name],
            Some(Backtrace { explanation: Some(_), .. }) => of_tvm.into_iter().collect(),
            Some(_) => guesses.collect(),
            None => guesses.chain(of_tvm).collect(),
        };
        match names.is_empty() {
            true => format!("exit {exit_code}"),
            false => format!("exit {exit_code} ({})", names.join(" or ").escape_debug()),
        }
    }

    /// The fields of the storage and of the messages of `code`, if that is registered.
    #[allow(dead_code)]
    pub(crate) fn layouts(&self, code: Option<&Cell>) -> Option<&Layouts> {
        let (names, parsed) = (self.of_code(code)?, self.layouts.get(&code?.repr_hash().0)?);
        Some(parsed.get_or_init(|| Layouts::from(&names.layouts)))
    }

    fn of_code(&self, code: Option<&Cell>) -> Option<&'static SourceNames> {
        self.contracts.get(&code?.repr_hash().0).copied()
    }
}
