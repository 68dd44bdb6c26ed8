//! Finds the modes of messages and reserves, and changes their flags.
//!
//! ```text
//! () refund(slice to, int mode) impure { send_raw_message(.., mode | 2); }
//! refund(sender, 64);
//! ```
//!
//! Most contracts send through a function of their own, where one edit would change all messages at
//! once. So a mode is followed back through parameters to where it is chosen. Here the `64` becomes 65
//! and 0, but not 66, since that flag is set anyway. The `2` becomes 0.

use crate::{
    ConstantValue, Interface,
    collections::Map,
    syntax::{FunctionBody, FunctionItem, Item, NodeId, NodeKind, ParsedFile},
};
use num_bigint::BigInt;
use std::collections::BTreeMap;

const PAY_FEES: u8 = 1;
/// For a reserve it means "at most", which likewise passes over a failure.
const IGNORE_ERRORS: u8 = 2;
const REST_OF_MESSAGE: u8 = 64;
const WHOLE_BALANCE: u8 = 128;

#[derive(Clone, Copy)]
struct Use {
    is_message: bool,
    /// The flags that are added on the way, whatever is chosen.
    fixed: u8,
}

pub(super) struct Modes<'a> {
    constants: Map<&'a str, u8>,
    /// For each function, the positions of the parameters that end up in a mode.
    parameters: Map<&'a str, BTreeMap<usize, Use>>,
}

impl<'a> Modes<'a> {
    pub(super) fn new(files: &'a [ParsedFile], interface: &'a Interface) -> Self {
        let constants = interface.constants.iter().filter_map(|it| match &it.value {
            ConstantValue::Int(bytes) => {
                Some((it.name.as_str(), BigInt::from_signed_bytes_be(bytes).try_into().ok()?))
            }
            _ => None,
        });
        let parameters = files.iter().flat_map(|file| {
            file.tree.items.iter().filter_map(|item| {
                let Item::Function(function) = item else { return None };
                Some((callee(file, function), BTreeMap::from([mode_of_asm(file, function)?])))
            })
        });
        let mut modes = Self { constants: constants.collect(), parameters: parameters.collect() };
        while modes.follow_parameters(files) {}
        modes
    }

    /// Notes the parameters that are passed on as a mode, and says whether any is new.
    fn follow_parameters(&mut self, files: &'a [ParsedFile]) -> bool {
        let mut has_grown = false;
        for file in files {
            let functions = Vec::from_iter(file.functions());
            for node in (0..file.tree.nodes.len() as u32).map(NodeId) {
                for (part, usage) in self.parts_in_call(file, node) {
                    let start = file.span(part).start;
                    let around = functions.partition_point(|(_, it)| it.closing_brace.end <= start);
                    let Some(&(function, _)) = functions.get(around) else { continue };
                    if let Some(position) = parameter_position(file, function, part) {
                        let known = self.parameters.entry(callee(file, function)).or_default();
                        has_grown |= !known.contains_key(&position);
                        let known = known.entry(position).or_insert(usage);
                        known.fixed &= usage.fixed;
                    }
                }
            }
        }
        has_grown
    }

    /// The edits of the modes in a call: the node, what replaces it, and that in words.
    pub(super) fn changes(
        &self,
        file: &ParsedFile,
        function: &FunctionItem,
        call: NodeId,
    ) -> Vec<(NodeId, String, String)> {
        let mut changes = Vec::new();
        for (part, Use { is_message, fixed }) in self.parts_in_call(file, call) {
            let value = self.value(file, part);
            // The whole balance pays its fees itself, whatever the other flag says.
            let has_fee_flag = is_message && (value.unwrap_or(0) | fixed) & WHOLE_BALANCE == 0;
            let is_free = |flag: &u8| fixed & flag == 0;
            let is_toggled = |flag: u8| flag == IGNORE_ERRORS || (flag == PAY_FEES && has_fee_flag);
            let flags = (0..8).map(|bit| 1 << bit).filter(is_free);
            if let Some(old) = value {
                let news = flags.filter(|&it| old & it != 0 || is_toggled(it)).map(|it| old ^ it);
                changes.extend(
                    news.map(|new| (part, format!("({new})"), format!("mode {old} to {new}"))),
                );
            } else if parameter_position(file, function, part).is_none() {
                let code = file.code(part);
                changes.extend(flags.filter(|&it| is_toggled(it)).map(|flag| {
                    (part, format!("(({code}) ^ {flag})"), format!("mode with +{flag} switched"))
                }));
                if is_message {
                    let replacement = format!("(({code}) & {})", REST_OF_MESSAGE - 1);
                    changes.push((part, replacement, "mode without +64 and +128".into()));
                }
            }
        }
        changes
    }

    /// The expressions that the modes of a call are put together from.
    fn parts_in_call(&self, file: &ParsedFile, call: NodeId) -> Vec<(NodeId, Use)> {
        let mut parts = Vec::new();
        if let Some((name, arguments)) = file.call(call) {
            for (&position, &usage) in self.parameters.get(name).into_iter().flatten() {
                arguments.get(position).inspect(|&&mode| self.split(file, mode, usage, &mut parts));
            }
        }
        parts
    }

    fn split(&self, file: &ParsedFile, mode: NodeId, usage: Use, parts: &mut Vec<(NodeId, Use)>) {
        match (file.kind(mode), joined(file, mode)) {
            (NodeKind::Conditional(_, then, otherwise), _) => {
                [then, otherwise].into_iter().for_each(|it| self.split(file, it, usage, parts));
            }
            (_, Some((left, right))) if self.value(file, mode).is_none() => {
                for (part, other) in [(left, right), (right, left)] {
                    // A constant beside a variable only loses flags. Adding some is left to that.
                    let added = match self.value(file, part) {
                        Some(own) => !own,
                        None => self.value(file, other).unwrap_or(0),
                    };
                    self.split(file, part, Use { fixed: usage.fixed | added, ..usage }, parts);
                }
            }
            _ => parts.push((mode, usage)),
        }
    }

    fn value(&self, file: &ParsedFile, node: NodeId) -> Option<u8> {
        let code = file.code(node);
        match (file.kind(node), file.call(node)) {
            (NodeKind::Number, _) => match code.strip_prefix("0x") {
                Some(digits) => u8::from_str_radix(digits, 16).ok(),
                None => code.parse().ok(),
            },
            (NodeKind::Name(_), _) => self.constants.get(code).copied(),
            (_, Some((name, arguments))) if arguments.is_empty() => {
                self.constants.get(name).copied()
            }
            _ => {
                let (left, right) = joined(file, node)?;
                let right = self.value(file, right)?;
                // `+` and `|` agree only on flags that differ.
                self.value(file, left).filter(|left| left & right == 0).map(|left| left | right)
            }
        }
    }
}

/// The name by which calls know a function.
fn callee<'a>(file: &'a ParsedFile, function: &FunctionItem) -> &'a str {
    file.text(function.name.span).trim_start_matches(['.', '~'])
}

/// The parameter that is the mode, if an `asm` function starts by sending or reserving.
fn mode_of_asm(file: &ParsedFile, function: &FunctionItem) -> Option<(usize, Use)> {
    let FunctionBody::Asm(asm) = function.body else { return None };
    let tokens = &file.tree.tokens;
    let code = file.text(asm.strings.of(tokens).first()?.span).trim_matches('"');
    let is_message = match &*code.split_whitespace().next()?.to_ascii_uppercase() {
        "SENDRAWMSG" | "X{FB00}" | "SENDMSG" | "X{FB08}" => true,
        "RAWRESERVE" | "X{FB02}" | "RAWRESERVEX" | "X{FB03}" => false,
        _ => return None,
    };
    // Each of these takes its mode from the top of the stack.
    let parameters = function.parameters.of(&file.tree.bindings);
    let position = match asm.argument_order.and_then(|order| order.of(tokens).last()) {
        Some(top) => parameters.iter().position(|it| file.text(it.span) == file.text(top.span))?,
        None => parameters.len().checked_sub(1)?,
    };
    let is_number = parameters[position].ty.is_none_or(|ty| file.code(ty) == "int");
    is_number.then_some((position, Use { is_message, fixed: 0 }))
}

/// The operands of a `|` or a `+`.
fn joined(file: &ParsedFile, node: NodeId) -> Option<(NodeId, NodeId)> {
    let NodeKind::Binary(left, operator, right) = file.kind(node) else { return None };
    matches!(file.text(operator.span), "|" | "+").then_some((left, right))
}

/// Which of the function's parameters a node is.
fn parameter_position(file: &ParsedFile, function: &FunctionItem, node: NodeId) -> Option<usize> {
    let NodeKind::Name(name) = file.kind(node) else { return None };
    function.parameters.of(&file.tree.bindings).iter().position(|it| it.name == Some(name))
}
