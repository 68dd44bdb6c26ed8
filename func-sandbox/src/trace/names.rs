//! What traces call accounts, ops and exit codes, and by which layouts they read cells.
//!
//! Generated code carries the names and values of its constants, but not what each is for. A constant
//! is taken for an op or an exit code if its name says so, as `op::transfer` and `ERR_NOT_OWNER` do.
//! For an exit code that guess is needed only if the `throw` does not name a constant itself.
//! An op that neither such a constant nor a schema names is called after its handler.

use crate::{Address, Cell, Message, address_map::AddressMap};
use func_core::{
    CellSlice, Code,
    annotations::{EmbeddedTypes, Names as SourceNames},
    debug::Backtrace,
    standard::{block, jetton, nft},
    text::printable,
    tlb::{
        ToCell,
        layouts::{Layout, Layouts},
    },
};
use func_vm::tracing::Programs;
use rustc_hash::FxHashMap;
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, LazyLock, OnceLock},
};

/// Each trace keeps the names of its time, so clones share what grows with the accounts.
#[derive(Clone, Default)]
pub(crate) struct Names {
    accounts: AddressMap<Arc<str>>,
    contracts: Arc<BTreeMap<[u8; 32], &'static SourceNames>>,
    /// By the same hashes. Each is parsed when it is first needed.
    layouts: Arc<FxHashMap<[u8; 32], Arc<OnceLock<Layouts>>>>,
    /// The ops of the contracts' schemas, which hold for every contract.
    ops: Arc<FxHashMap<u32, &'static str>>,
    /// The modules from which the test has sent a body, by their types.
    schemas: Vec<Arc<LazySchema>>,
    /// The constructors of those bodies.
    sent: Arc<BTreeSet<(u32, &'static str)>>,
    /// The source maps.
    programs: Programs,
    /// The module that an account was given. Another module may have the same code, and other lines.
    modules: AddressMap<Code>,
}

/// A module's types, and its messages once they are needed.
type LazySchema = (EmbeddedTypes, OnceLock<Layouts>);

/// The messages of the standards for jettons and NFTs.
static STANDARDS: LazyLock<[Layouts; 2]> =
    LazyLock::new(|| [jetton::__TYPES, nft::__TYPES].map(messages_of));

/// A smaller op means different things to different contracts.
const LEAST_DISTINCTIVE_OP: u32 = 0x10000;

fn messages_of(types: EmbeddedTypes) -> Layouts {
    Layouts::of_schema(block::__TYPES, types)
}

impl Names {
    pub(crate) fn add_account(&mut self, address: Address, name: &str) {
        self.accounts.insert(address, printable(name).into());
    }

    pub(crate) fn add_code(&mut self, code: Code) {
        self.programs.add(&code);
        let Some(names) = code.annotations().names else { return };
        if self.contracts.get(&code.hash()).is_some_and(|&known| std::ptr::eq(known, names)) {
            return;
        }
        for hash in [code.hash(), code.library_cell().repr_hash().0] {
            Arc::make_mut(&mut self.contracts).insert(hash, names);
            Arc::make_mut(&mut self.layouts).insert(hash, Arc::default());
        }
        let ops = Arc::make_mut(&mut self.ops);
        names.ops.iter().for_each(|&(name, op)| _ = ops.entry(op).or_insert(name));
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

    /// Whether a body that the test sends has nothing for [`learn`](Self::learn).
    pub(crate) fn knows(&self, body: &impl ToCell) -> bool {
        op_of(body).is_none_or(|it| self.sent.contains(&it))
    }

    /// Notes the name of a body's op, and the types of its module.
    pub(crate) fn learn(&mut self, body: &impl ToCell) {
        let Some((op, name)) = op_of(body) else { return };
        Arc::make_mut(&mut self.sent).insert((op, name));
        let is_new = |types: &EmbeddedTypes| self.schemas.iter().all(|it| it.0 != *types);
        let types = body.__types().filter(is_new);
        self.schemas.extend(types.map(|types| Arc::new((types, OnceLock::new()))));
    }

    /// The name that the test gave, or else that of the account's `code` and a short address.
    pub(crate) fn account(&self, address: Address, code: Option<&Cell>) -> String {
        if let Some(name) = self.accounts.get(&address) {
            return name.to_string();
        }
        let friendly = address.friendly().to_string();
        let short = format!("{}…{}", &friendly[..4], &friendly[friendly.len() - 4..]);
        self.contract(address, code).map_or(short.clone(), |contract| format!("{contract} {short}"))
    }

    /// The name of the module of an account's `code`, or else the one that the test gave the account.
    pub(crate) fn contract(&self, address: Address, code: Option<&Cell>) -> Option<&str> {
        let runs = |module: &&Code| code.is_some_and(|code| code.repr_hash().0 == module.hash());
        let own = self.modules.get(&address).filter(runs).and_then(|it| it.annotations().names);
        let module = own.or(self.of_code(code)).map(|names| names.contract);
        module.or_else(|| self.accounts.get(&address).map(|name| &**name))
    }

    /// The op of a message to `code`: that of a handler which takes a narrower one, or else the first 32 bits.
    pub(crate) fn op_in(&self, message: &Message, code: Option<&Cell>) -> Option<u32> {
        match message.bounced {
            true => message.op(),
            false => self.op_of_body(message.body_reader(), !message.is_internal(), code),
        }
    }

    pub(crate) fn op_of_body(
        &self,
        body: CellSlice<'_>,
        is_external: bool,
        code: Option<&Cell>,
    ) -> Option<u32> {
        let handlers = self.layouts(code).into_iter().flat_map(|it| &it.messages);
        let mut handlers = handlers.filter(|it| it.is_handled && it.is_external == is_external);
        let starts = |op: &u32, bits| body.get_uint(0, bits) == Ok((*op).into());
        handlers.find_map(|it| it.op.filter(|op| starts(op, it.op_bits))).or(body.get_u32(0).ok())
    }

    /// The name of an op that is sent to `code`.
    pub(crate) fn op(&self, op: u32, code: Option<&Cell>) -> Option<&'static str> {
        let sent = self.sent.range((op, "")..).next().filter(|it| it.0 == op);
        self.op_or(sent.map(|it| it.1), op, code)
    }

    /// Like [`op`](Self::op), but the same whatever the test has sent before.
    pub(crate) fn op_by_code(&self, op: u32, code: Option<&Cell>) -> Option<&'static str> {
        self.op_or(None, op, code)
    }

    fn op_or(
        &self,
        sent: Option<&'static str>,
        op: u32,
        code: Option<&Cell>,
    ) -> Option<&'static str> {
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
        let (receiver, others) =
            (self.of_code(code), self.contracts.values().filter(|_| op >= LEAST_DISTINCTIVE_OP));
        (receiver.as_ref().and_then(in_source))
            .or_else(|| self.ops.get(&op).copied().or(sent))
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
    pub(crate) fn layouts(&self, code: Option<&Cell>) -> Option<&Layouts> {
        self.layouts_by_hash(&code?.repr_hash().0)
    }

    /// The layouts whose tag starts a body, the likeliest first.
    pub(crate) fn bodies(
        &self,
        body: &Cell,
        is_external: bool,
        receiver: Option<&Cell>,
        sender: Option<&Cell>,
    ) -> Vec<&Layout> {
        let Ok(start) = body.as_slice() else { return Vec::new() };
        let messages = |code| self.layouts(code).into_iter().flat_map(|it| &it.messages);
        let taken = messages(receiver).filter(|it| it.is_external == is_external);
        let sent = messages(sender).filter(|it| !it.is_handled && it.op_bits == 32);
        let schemas = self.schemas.iter().map(|it| it.1.get_or_init(|| messages_of(it.0)));
        let contracts = self.contracts.keys().filter_map(|hash| self.layouts_by_hash(hash));
        let declared = schemas.flat_map(|it| &it.messages);
        let others = STANDARDS.iter().chain(contracts).flat_map(|it| &it.messages);
        let others = others.filter(|it| it.op >= Some(LEAST_DISTINCTIVE_OP));
        let all = taken.chain(sent).chain(declared).chain(others).filter_map(|it| it.body.as_ref());
        all.filter(|it| it.variants()[0].constructor.starts(&start)).collect()
    }

    fn layouts_by_hash(&self, hash: &[u8; 32]) -> Option<&Layouts> {
        let (names, parsed) = (self.contracts.get(hash)?, self.layouts.get(hash)?);
        Some(parsed.get_or_init(|| Layouts::from(&names.layouts)))
    }

    fn of_code(&self, code: Option<&Cell>) -> Option<&'static SourceNames> {
        self.contracts.get(&code?.repr_hash().0).copied()
    }
}

fn op_of(body: &impl ToCell) -> Option<(u32, &'static str)> {
    body.constructor().and_then(|it| Some((it.op()?, it.name())))
}
