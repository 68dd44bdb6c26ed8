//! The assertions that take a filter, and what they say when they fail.

use super::{Trace, Transaction, TransactionFilter, filter::Condition};
use crate::{Cell, Message};
use func_core::{format_units, tlb::layouts::Change};
use std::ops::RangeInclusive;

/// Of more fields that differ in a body, only the first are named.
const MOST_FIELDS: usize = 8;

impl Trace {
    /// The transactions that meet all the conditions of a filter, which [`tx`](crate::tx) starts.
    pub fn transactions_where(
        &self,
        filter: TransactionFilter,
    ) -> impl Iterator<Item = &Transaction> {
        self.transactions.iter().filter(move |it| filter.unmet(self, it).next().is_none())
    }

    /// Asserts that some transaction meets all the conditions of a filter, which [`tx`](crate::tx) starts.
    ///
    /// That transaction may have failed, so call [`assert_ok`](Self::assert_ok) too. A failure shows the
    /// nearest miss. A filter without conditions is a failure.
    #[track_caller]
    pub fn assert_has(self, filter: TransactionFilter) -> Self {
        self.refuse_vacuous(&filter);
        let distance = |transaction: &&Transaction| {
            filter.unmet(&self, transaction).map(weight).sum::<usize>()
        };
        let nearest =
            self.transactions.iter().min_by_key(distance).expect("the trace is not empty");
        if distance(&nearest) > 0 {
            let misses = filter.unmet(&self, nearest).flat_map(|it| self.miss(it, nearest));
            let misses: String = misses.map(|miss| format!("\n    {miss}")).collect();
            let (wanted, line) = (self.describe(&filter), self.whole_line_of(nearest));
            self.fail(&format!("no transaction is {wanted}\n\nthe nearest is {line}{misses}"));
        }
        self
    }

    /// Asserts that no transaction meets all the conditions of a filter, which [`tx`](crate::tx) starts.
    ///
    /// A trace without transactions is a failure, since it shows nothing.
    #[track_caller]
    pub fn assert_none(self, filter: TransactionFilter) -> Self {
        self.refuse_vacuous(&filter);
        if let Some(found) = self.transactions_where(filter.clone()).next() {
            let (unwanted, line) = (self.describe(&filter), self.whole_line_of(found));
            self.fail(&format!("no transaction should be {unwanted}\n\nbut there is {line}"));
        }
        self
    }

    #[track_caller]
    fn refuse_vacuous(&self, filter: &TransactionFilter) {
        if filter.conditions.is_empty() {
            self.fail("the filter has no condition");
        }
        if self.transactions.is_empty() {
            self.fail("the trace is empty, so there is nothing to assert");
        }
    }

    fn describe(&self, filter: &TransactionFilter) -> String {
        let receiver = filter.conditions.iter().find_map(|it| match it {
            Condition::To(receiver) => self.code_at(*receiver),
            _ => None,
        });
        let words = filter.conditions.iter().map(|condition| match condition {
            Condition::From(sender) => format!("from {}", self.name_of(*sender)),
            Condition::To(receiver) => format!("to {}", self.name_of(*receiver)),
            Condition::Op(op) => format!("with {}", self.op_name(*op, receiver)),
            Condition::Value(range) => format!("with {}", amounts(range)),
            Condition::Body(_) => "with the given body".to_owned(),
            Condition::ExitCode(code) => format!("with {}", self.names.exit(*code, receiver, None)),
            Condition::Deploys => "a deployment".to_owned(),
            Condition::Bounced => "a bounce".to_owned(),
        });
        words.collect::<Vec<_>>().join(", ")
    }

    /// What a transaction has in place of a condition.
    fn miss(&self, condition: &Condition, transaction: &Transaction) -> Vec<String> {
        let code = transaction.code.as_ref();
        vec![match (condition, &transaction.message) {
            (Condition::To(_), _) => format!("it is to {}", self.account_of(transaction)),
            (Condition::ExitCode(_), _) => match transaction.exit_code() {
                Some(exit) => format!("it has {}", self.names.exit(exit, code, None)),
                None => "it ran no code".to_owned(),
            },
            (Condition::Deploys, _) if transaction.found_contract() => {
                "the contract was there before".to_owned()
            }
            (Condition::Deploys, _) => "it deploys nothing".to_owned(),
            (_, None) => "it has no message".to_owned(),
            (Condition::From(_), Some(Message { from: Some(from), .. })) => {
                format!("it is from {}", self.name_of(*from))
            }
            (Condition::Value(_), Some(it)) if it.is_internal() => {
                format!("it has {} TON", format_units(it.value, 9))
            }
            (Condition::From(_) | Condition::Value(_), _) => "its message is external".to_owned(),
            (Condition::Op(_), Some(message)) => {
                match (self.quoted_op(message), self.names.op_in(message, code)) {
                    (Some(op), _) => format!("it is a bounce of {}", self.op_name(op, code)),
                    (None, Some(op)) => format!("it has {}", self.op_name(op, code)),
                    (None, None) => "it has no op".to_owned(),
                }
            }
            (Condition::Body(wanted), Some(message)) => {
                return self.other_body(wanted, message, transaction);
            }
            (Condition::Bounced, _) => "it is no bounce".to_owned(),
        }]
    }

    /// The fields in which a body differs, or else both bodies.
    fn other_body(
        &self,
        wanted: &Cell,
        message: &Message,
        transaction: &Transaction,
    ) -> Vec<String> {
        let body = message.body();
        let layouts = self.layouts_of(&body, message, transaction);
        let mut changes = layouts.iter().filter_map(|it| it.changes(wanted, &body).ok());
        let Some(changes) = changes.find(|it| !it.is_empty()) else {
            return vec![format!(
                "its body is {}, not {}",
                self.show_cell(&body),
                self.show_cell(wanted)
            )];
        };
        let field = |Change { path, before, after }: &Change| {
            let [wanted, found] = [before, after]
                .map(|it| it.as_ref().map_or("absent".to_owned(), |it| self.show(it)));
            format!("its body{} is {found}, not {wanted}", self.show_path(path))
        };
        changes.iter().take(MOST_FIELDS).map(field).collect()
    }
}

/// How much it counts to miss a condition. The receiver and the op say best which transaction is meant.
fn weight(condition: &Condition) -> usize {
    match condition {
        Condition::To(_) | Condition::Op(_) => 3,
        _ => 1,
    }
}

fn amounts(range: &RangeInclusive<u128>) -> String {
    let (least, most) = (format_units(*range.start(), 9), format_units(*range.end(), 9));
    match (*range.start(), *range.end()) {
        (start, end) if start == end => format!("{least} TON"),
        (_, u128::MAX) => format!("at least {least} TON"),
        (0, _) => format!("at most {most} TON"),
        _ => format!("{least} to {most} TON"),
    }
}
