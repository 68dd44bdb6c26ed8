//! The values of fields as text, with accounts by their names. Long ones are cut short.

use super::Trace;
use crate::{Address, Cell};
use func_core::{
    Comment, Either, Slice,
    text::{counted, printable},
    tlb::layouts::{Data, Record, Step},
};

/// How many items or entries of one value are shown.
const MOST_ITEMS: usize = 8;
/// How deep values nest before they are shown as `…`.
const MOST_DEPTH: usize = 6;
/// The most bits that are shown as they are. That suits a hash, a key or an address.
const MOST_BITS: u16 = 267;
const MOST_CHARACTERS: usize = 123;

impl Trace {
    pub(super) fn name_of(&self, address: Address) -> String {
        self.names.account(address, self.code_at(address))
    }

    pub(super) fn show(&self, data: &Data) -> String {
        self.show_within(data, MOST_DEPTH)
    }

    /// Each field as `name: value`. An empty `rest` is left out.
    pub(super) fn show_fields(&self, record: &Record) -> Vec<String> {
        self.fields_within(record, MOST_DEPTH)
    }

    pub(super) fn show_path(&self, path: &[Step]) -> String {
        let step = |step: &Step| match step {
            Step::Field(name) => format!(".{name}"),
            Step::Entry(key) => format!("[{}]", self.show(&key.clone().into())),
        };
        path.iter().map(step).collect()
    }

    /// A comment's text, a few bits, or else the size and the start of the hash.
    pub(super) fn show_cell(&self, cell: &Cell) -> String {
        if let Ok(Comment(text)) = Comment::from_cell(cell)
            && !text.is_empty()
            && !text.contains('\0')
        {
            return quoted(&text);
        }
        match (cell.bit_len(), cell.reference_count()) {
            (..=MOST_BITS, 0) if !cell.is_exotic() => Slice::from(cell.clone()).to_string(),
            (bits, references) => {
                let (bits, references) = (counted(bits, "bit"), counted(references, "ref"));
                format!("<{bits}, {references}, hash {}…>", &cell.repr_hash().to_string()[..8])
            }
        }
    }

    fn fields_within(&self, record: &Record, depth: usize) -> Vec<String> {
        let is_empty_rest = |(name, value): &&(&str, Data)| {
            name.ends_with("rest") && matches!(value, Data::Slice(it) if it.reader().is_empty())
        };
        let fields = record.fields.iter().filter(|it| !is_empty_rest(it));
        fields.map(|(name, value)| format!("{name}: {}", self.show_within(value, depth))).collect()
    }

    fn show_within(&self, data: &Data, depth: usize) -> String {
        let Some(below) = depth.checked_sub(1) else { return "…".to_owned() };
        let inner = |data| self.show_within(data, below);
        match data {
            Data::Unit => "()".to_owned(),
            Data::Bool(bit) => bit.to_string(),
            // No amount is so wide, and hashes and keys are known in hexadecimal.
            Data::Integer(number) if number.bits() > 128 => format!("{number:#x}"),
            Data::Integer(number) => number.to_string(),
            Data::Address(None) | Data::ExternalAddress(None) | Data::Optional(None) => {
                "none".to_owned()
            }
            Data::Address(Some(address)) => self.name_of(*address),
            Data::ExternalAddress(Some(slice)) | Data::Slice(slice) => {
                self.show_cell(&slice.to_cell())
            }
            Data::Cell(cell) => format!("^{}", self.show_cell(cell)),
            Data::Text(text) => quoted(text),
            Data::Bytes(bytes) => {
                format!("[{}]", listed(bytes.iter().map(|it| format!("{it:#04x}"))))
            }
            Data::Optional(Some(value)) => self.show_within(value, depth),
            Data::Either(Either::Left(value)) => format!("left {}", inner(value)),
            Data::Either(Either::Right(value)) => format!("right {}", inner(value)),
            Data::List(items) => format!("[{}]", listed(items.iter().map(inner))),
            Data::Dictionary(entries) => {
                let entries = entries.iter().map(|(key, value)| {
                    format!("{}: {}", self.show(&key.clone().into()), inner(value))
                });
                format!("{{{}}}", listed(entries))
            }
            Data::Unopened(dictionary) => match &dictionary.root {
                Some(root) => {
                    format!("<a dictionary, hash {}…>", &root.repr_hash().to_string()[..8])
                }
                None => "{}".to_owned(),
            },
            Data::Record(record) => match &self.fields_within(record, below)[..] {
                [] => printable(record.name),
                fields => format!("{} {{ {} }}", printable(record.name), fields.join(", ")),
            },
        }
    }
}

fn listed(mut items: impl ExactSizeIterator<Item = String>) -> String {
    let mut shown: Vec<_> = items.by_ref().take(MOST_ITEMS).collect();
    shown.extend((items.len() > 0).then(|| format!("and {} more", items.len())));
    shown.join(", ")
}

/// The start of a text, in quotes and with control characters escaped.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
