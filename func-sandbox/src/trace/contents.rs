//! What `{trace:#}` adds below a transaction: its body's fields, its storage's changes, and its actions.

use super::{Trace, Transaction, filter::quote_of};
use crate::{Cell, Message};
use func_core::{
    text::{counted, printable},
    tlb::layouts::{Change, Layout, Record},
};

/// Fields go on in the next line past this many characters.
const LINE_WIDTH: usize = 100;
/// How many changes of one storage are shown.
const MOST_CHANGES: usize = 40;

impl Trace {
    pub(super) fn contents_of(&self, transaction: &Transaction) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(message) = &transaction.message {
            lines.extend(self.body_lines("body", message, transaction));
        }
        lines.extend(self.storage_lines(transaction));
        let actions: Vec<_> = transaction.actions().iter().map(ToString::to_string).collect();
        if !actions.is_empty() {
            lines.extend(wrapped("actions:", &actions, ""));
        }
        lines
    }

    /// The layouts that a body of this message may have, the likeliest first.
    pub(super) fn layouts_of(
        &self,
        body: &Cell,
        message: &Message,
        transaction: &Transaction,
    ) -> Vec<&Layout> {
        let (own, other) =
            (transaction.code.as_ref(), message.from.and_then(|it| self.code_at(it)));
        // A bounce comes from the receiver of the body that it quotes, and a log entry has none.
        let (receiver, sender) = match message {
            Message { to: None, .. } => (None, own),
            Message { bounced: true, .. } => (other, own),
            _ => (own, other),
        };
        self.names.bodies(body, message.from.is_none(), receiver, sender)
    }

    /// Nothing for a body that the transaction's line shows in full.
    pub(super) fn body_lines(
        &self,
        label: &str,
        message: &Message,
        transaction: &Transaction,
    ) -> Vec<String> {
        let quote = quote_of(message).map(|it| it.body);
        let (is_quote, body) = (quote.is_some(), quote.unwrap_or_else(|| message.body()));
        let layouts = self.layouts_of(&body, message, transaction);
        let read =
            |layout: &&Layout| if is_quote { layout.read_quote(&body) } else { layout.read(&body) };
        if let Some(record) = layouts.iter().find_map(|it| read(it).ok()) {
            return self.record_lines(
                &format!("{label}: {}", printable(record.name)),
                &record,
                is_quote,
            );
        }
        let shown = self.show_cell(&body);
        match layouts.first().and_then(|it| read(it).err()) {
            _ if shown.starts_with('"') || body.is_empty() => Vec::new(),
            Some(error) => vec![format!("{label}: {shown}, which cannot be read: {error}")],
            None => vec![format!("{label}: {shown}")],
        }
    }

    fn record_lines(&self, head: &str, record: &Record, may_be_cut: bool) -> Vec<String> {
        let mut fields = self.show_fields(record);
        fields.extend(may_be_cut.then(|| "…".to_owned()));
        if fields.is_empty() { Vec::new() } else { wrapped(&format!("{head} {{"), &fields, " }") }
    }

    fn storage_lines(&self, transaction: &Transaction) -> Vec<String> {
        let (Some(after), new_code) = (&transaction.data_after, transaction.new_code()) else {
            return Vec::new();
        };
        let layouts = self.names.layouts(new_code.or(transaction.code.as_ref()));
        let layout = layouts.and_then(|it| it.storage.as_ref());
        // New code gives the data a new meaning, so its fields are shown in full, as after a deployment.
        let Some(before) = transaction.data_before.as_ref().filter(|_| new_code.is_none()) else {
            return match layout
                .and_then(|it| it.read(after).or_else(|_| it.read_shallow(after)).ok())
            {
                Some(record) => self.record_lines("storage:", &record, false),
                None => vec![format!("storage: {}", self.show_cell(after))],
            };
        };
        if before == after {
            return Vec::new();
        }
        let whole = format!("storage: {} -> {}", self.show_cell(before), self.show_cell(after));
        match layout.map(|it| it.changes(before, after)) {
            Some(Ok(changes)) if !changes.is_empty() => {
                let mut lines: Vec<_> =
                    changes.iter().take(MOST_CHANGES).map(|it| self.change_line(it)).collect();
                let more = changes.len() - lines.len();
                lines.extend(
                    (more > 0).then(|| format!("and {}", counted(more as u64, "more change"))),
                );
                lines
            }
            Some(Err(error)) => vec![format!("{whole}, which cannot be compared: {error}")],
            _ => vec![whole],
        }
    }

    fn change_line(&self, Change { path, before, after }: &Change) -> String {
        let [before, after] =
            [before, after].map(|it| it.as_ref().map_or("absent".to_owned(), |it| self.show(it)));
        format!("storage{}: {before} -> {after}", self.show_path(path))
    }
}

/// Items with commas between `head` and `end`, on as many lines as they need.
fn wrapped(head: &str, items: &[String], end: &str) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), head.to_owned());
    for (index, item) in items.iter().enumerate() {
        if index > 0 && line.chars().count() + item.chars().count() > LINE_WIDTH {
            lines.push(std::mem::replace(&mut line, " ".to_owned()));
        }
        line += &format!(" {item}{}", if index + 1 == items.len() { end } else { "," });
    }
    lines.push(line);
    lines
}
