//! A trace as text: a line for each transaction, below that of the transaction which caused it.

use super::{Trace, Transaction, values::quoted};
use crate::{
    Cell, Message,
    executor::{describe_result_code, skip_reason},
};
use func_core::{Comment, format_units, text::with_commas};
use func_vm::Shortfalls;
use tycho_types::{
    cell::HashBytes,
    models::{AccountStatusChange, BouncePhase, ComputePhase, TickTock, TxInfo},
};

/// Deeper transactions are indented no further, so that a long chain still fits the screen.
const DEEPEST_INDENT: usize = 12;

impl Trace {
    /// The tree of the first `most` transactions.
    pub(super) fn tree(&self, most: usize, with_contents: bool) -> String {
        let shown = &self.transactions[..self.transactions.len().min(most)];
        let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); shown.len()]);
        for (index, transaction) in shown.iter().enumerate() {
            transaction.parent.map_or(&mut roots, |parent| &mut children[parent]).push(index);
        }

        let mut lines = Vec::new();
        // What is left to print, last first: a transaction, what precedes it, and what precedes its children.
        let mut pending: Vec<_> = roots
            .iter()
            .rev()
            .map(|&root| (root, self.sender_of(&shown[root]), String::new()))
            .collect();
        while let Some((index, lead, indent)) = pending.pop() {
            let transaction = &shown[index];
            lines.push(format!("{lead}{}", self.line_of(transaction)));
            let margin = if children[index].is_empty() { "    " } else { "│   " };
            let mut details =
                if with_contents { self.contents_of(transaction) } else { Vec::new() };
            details.extend(transaction.report().lines(!transaction.is_ok() || transaction.threw));
            for log in transaction.logs() {
                let body = self.body_of(log, transaction.code.as_ref());
                details.push(format!("logs {}", body.as_deref().unwrap_or("nothing")));
                if with_contents {
                    details.extend(self.body_lines("log", log, transaction));
                }
            }
            lines.extend(details.iter().map(|line| format!("{indent}{margin}{line}")));
            for (place, &child) in children[index].iter().rev().enumerate() {
                let (arrow, below) =
                    if place == 0 { ("└─> ", "    ") } else { ("├─> ", "│   ") };
                let below = if indent.chars().count() < 4 * DEEPEST_INDENT { below } else { "" };
                pending.push((child, format!("{indent}{arrow}"), format!("{indent}{below}")));
            }
        }
        match self.transactions.len() - shown.len() {
            0 if shown.is_empty() => lines.push("no transactions".to_owned()),
            0 => {}
            more => lines.push(format!("and {} more transactions", with_commas(more as u64))),
        }
        lines.join("\n")
    }

    fn sender_of(&self, transaction: &Transaction) -> String {
        let sender = match (&transaction.info, transaction.message.as_ref().and_then(|it| it.from))
        {
            (TxInfo::TickTock(info), _) if info.kind == TickTock::Tick => "tick".to_owned(),
            (TxInfo::TickTock(_), _) => "tock".to_owned(),
            (_, Some(from)) => self.name_of(from),
            (_, None) => "external".to_owned(),
        };
        format!("{sender} -> ")
    }

    pub(super) fn account_of(&self, transaction: &Transaction) -> String {
        self.names.account(transaction.address, transaction.code.as_ref())
    }

    /// A transaction's line with its sender.
    pub(super) fn whole_line_of(&self, transaction: &Transaction) -> String {
        self.sender_of(transaction) + &self.line_of(transaction)
    }

    fn line_of(&self, transaction: &Transaction) -> String {
        let received = transaction.message.iter().flat_map(|message| {
            let body = self.body_of(message, transaction.code.as_ref());
            let value = message.from.map(|_| format!("{} TON", format_units(message.value, 9)));
            [body, value, message.has_state_init.then(|| "state-init".to_owned())]
        });
        let received: Vec<_> = received.flatten().collect();
        let mut outcome = self.outcome_of(transaction);
        if self.excused.contains(&transaction.address) && self.has_failed(transaction) {
            outcome += " (excused)";
        }
        let columns = [self.account_of(transaction), received.join(", "), outcome];
        columns.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("  ")
    }

    /// The name of an op that is sent to `code`, or else its number.
    pub(super) fn op_name(&self, op: u32, code: Option<&Cell>) -> String {
        op_label(op, self.names.op(op, code))
    }

    /// What a message asks for. Gives nothing for an empty body.
    fn body_of(&self, message: &Message, code: Option<&Cell>) -> Option<String> {
        let body = message.body_reader();
        let name = |op| self.op_name(op, code);
        Some(match (self.names.op_in(message, code), message.bounced) {
            (_, true) => match self.quoted_op(message) {
                Some(op) => format!("bounced {}", name(op)),
                None => "bounced".to_owned(),
            },
            (None, _) if body.is_empty() => return None,
            (None, _) => format!("{} bits", body.size_bits()),
            // An external message usually starts with a signature, and not with an op.
            (Some(op), _) if message.from.is_none() => self.names.op(op, code)?.to_owned(),
            (Some(Comment::OP), _) => comment(message).unwrap_or_else(|| name(Comment::OP)),
            (Some(op), _) => name(op),
        })
    }

    /// How a transaction went. Gives an empty text for a user who only received a message.
    pub(super) fn outcome_of(&self, transaction: &Transaction) -> String {
        let mut parts = Vec::new();
        match transaction.storage_phase().map(|phase| phase.status_change) {
            Some(AccountStatusChange::Frozen) => parts.push("frozen for its debt".to_owned()),
            Some(AccountStatusChange::Deleted) => parts.push("deleted for its debt".to_owned()),
            _ => {}
        }
        match transaction.compute_phase() {
            ComputePhase::Skipped(phase) => {
                parts.push(format!("not run ({})", skip_reason(phase.reason)))
            }
            ComputePhase::Executed(run)
                if run.exit_code == 0 && transaction.code == Some(Cell::default()) => {}
            ComputePhase::Executed(run) => {
                if run.exit_code != 0 || transaction.threw {
                    let (code, backtrace) =
                        (transaction.code.as_ref(), transaction.report().backtrace());
                    let exit = self.names.exit(run.exit_code, code, backtrace);
                    let could_be_return = transaction.threw && matches!(run.exit_code, 0 | 1);
                    parts.push(if could_be_return { format!("{exit} by a throw") } else { exit });
                }
                parts.extend(describe_shortfalls(&transaction.shortfalls));
                parts.push(format!("{} gas", with_commas(transaction.gas_used())));
            }
        }
        if transaction.ignored_state_init() {
            parts.push("the state-init did not deploy".to_owned());
        }
        if let Some(phase) = transaction.action_phase() {
            if !phase.success {
                parts.push(format!(
                    "actions failed with {}",
                    describe_result_code(phase.result_code)
                ));
            }
            if phase.skipped_actions > 0 {
                parts.push(format!(
                    "{} of {} actions skipped",
                    phase.skipped_actions, phase.total_actions
                ));
            }
            if phase.status_change == AccountStatusChange::Deleted {
                parts.push("destroyed".to_owned());
            }
        }
        if let Some(BouncePhase::NoFunds(_)) = transaction.bounce_phase() {
            parts.push("too few coins to bounce".to_owned());
        }
        parts.extend(self.upgrade_fault(transaction));
        parts.join(", ")
    }
}

/// What code asked for and did not get, in words.
pub(crate) fn describe_shortfalls(shortfalls: &Shortfalls) -> impl Iterator<Item = String> {
    let library = shortfalls.library.map(HashBytes).map(|hash| match shortfalls.library_limit {
        Some(limit) => format!("the library {hash} is past a transaction's limit of {limit}"),
        None => format!("the library {hash} is missing"),
    });
    library.into_iter().chain(shortfalls.parameters.iter().map(|number| {
        format!(
            "read parameter {number} (the network has it, and this configuration leaves it out)"
        )
    }))
}

pub(super) fn op_label(op: u32, name: Option<&str>) -> String {
    name.map_or_else(|| format!("op {op:#010x}"), str::to_owned)
}

/// The start of a text comment, in quotes.
pub(super) fn comment(message: &Message) -> Option<String> {
    message.comment().filter(|text| !text.contains('\0')).map(|text| quoted(&text))
}
