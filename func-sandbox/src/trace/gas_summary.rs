//! The gas of a trace in a form that suits a snapshot test.

use super::{
    Trace, Transaction,
    tree::{comment, op_label},
};
use crate::Cell;
use func_core::{Comment, text::with_commas};
use std::{collections::BTreeMap, fmt, iter::Sum, ops::AddAssign};

/// The gas by contract, message and exit code. It displays as a table, and summaries can be summed.
///
/// It has no addresses, amounts or lines, and its rows are sorted by name. So it changes only if the
/// gas does, or which messages there are.
///
/// ```text
///     7,232  wallet: internal_transfer
///    19,390  wallet: transfer (2 times)
///       972  wallet: transfer, exit 401
///    27,594  in all
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GasSummary {
    /// How many transactions each row has, and their gas.
    rows: BTreeMap<String, (u64, u64)>,
}

impl GasSummary {
    /// All the gas.
    pub fn total(&self) -> u64 {
        self.rows.values().map(|(_, gas)| gas).sum()
    }
}

impl Trace {
    /// The gas by contract and message, for [a snapshot test](GasSummary).
    pub fn gas_summary(&self) -> GasSummary {
        let runs = self.transactions.iter().filter(|it| it.gas_used() > 0);
        let mut summary = GasSummary::default();
        for run in runs {
            let (count, gas) = summary.rows.entry(self.row_of(run)).or_default();
            (*count, *gas) = (*count + 1, *gas + run.gas_used());
        }
        summary
    }

    fn row_of(&self, transaction: &Transaction) -> String {
        let code = transaction.code.as_ref();
        let contract = match code {
            Some(code) if *code == Cell::default() => "(user)",
            _ => self.names.contract(transaction.address, code).unwrap_or("(no-source)"),
        };
        let name = |op| op_label(op, self.names.op_by_code(op, code));
        let message = match &transaction.message {
            None => "tick-tock".to_owned(),
            Some(message) => {
                match (self.quoted_op(message), self.names.op_in(message, code)) {
                    (Some(op), _) => format!("bounced {}", name(op)),
                    _ if message.bounced => "bounced".to_owned(),
                    // Its first bits are usually those of a signature.
                    (_, op) if !message.is_internal() => {
                        let name = op.and_then(|op| self.names.op_by_code(op, code));
                        name.map_or("external".to_owned(), |name| format!("external {name}"))
                    }
                    (_, Some(Comment::OP)) if comment(message).is_some() => "comment".to_owned(),
                    (_, Some(op)) => name(op),
                    (_, None) => "no op".to_owned(),
                }
            }
        };
        let exit = transaction.exit_code().filter(|&it| it != 0).map(|it| format!(", exit {it}"));
        format!("{contract}: {message}{}", exit.unwrap_or_default())
    }
}

impl AddAssign for GasSummary {
    fn add_assign(&mut self, other: Self) {
        for (name, (count, gas)) in other.rows {
            let row = self.rows.entry(name).or_default();
            *row = (row.0 + count, row.1 + gas);
        }
    }
}

impl Sum for GasSummary {
    fn sum<I: Iterator<Item = Self>>(summaries: I) -> Self {
        let mut all = Self::default();
        summaries.for_each(|it| all += it);
        all
    }
}

/// The numbers have a fixed width, so that a change of one row moves no other.
impl fmt::Display for GasSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, &(count, gas)) in &self.rows {
            let times = if count == 1 { String::new() } else { format!(" ({count} times)") };
            writeln!(f, "{:>9}  {name}{times}", with_commas(gas))?;
        }
        write!(f, "{:>9}  in all", with_commas(self.total()))
    }
}
