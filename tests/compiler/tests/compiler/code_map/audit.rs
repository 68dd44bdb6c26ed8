//! Checks a source map against the cells, the Fift text and the source, which it reads by itself.

use func_compiler::{
    Contract,
    code_map::{CodeMap, CodeSite, MappedFunction, Occurrence},
};
use func_runtime::{
    Boc,
    tycho_types::cell::{CellSlice, DynCell},
};
use std::collections::HashMap;

type Checked = Result<(), String>;

/// Checks that every bit of every function's code has a site within the right function, and that each
/// chain of inlined calls leads to the function that the dictionary holds. Gives the number of sites
/// met, or nothing if an `asm` string has replaced the dispatcher.
pub(crate) fn audit(contract: &Contract) -> Result<Option<usize>, String> {
    let map = contract.code_map().ok_or("there is no map")?;
    check_sites(map)?;
    let (root, ids) = (Boc::decode(contract.boc()).unwrap(), ids(&contract.fift()));
    let mut walk = Walk { map, ids, instructions: 0 };
    if root.data().starts_with(&[0xFF, 0x00, 0xF4, 0xA4, 0x13, 0xF4, 0xBC]) {
        walk.dictionary(root.reference(0).unwrap(), &map.root().reference(0), 0, 19)?;
        return Ok(Some(walk.instructions));
    }
    Ok(None)
}

/// By name, the ids that the declarations of a Fift text give.
fn ids(fift: &str) -> HashMap<String, i32> {
    let fixed =
        ["recv_internal", "recv_external", "run_ticktock", "split_prepare", "split_install"];
    let mut ids: HashMap<_, _> = fixed.into_iter().zip([0, -1, -2, -3, -4]).collect();
    // A function that is named like a Fift constant has that constant as its id.
    ids.extend([("main", 0), ("true", -1), ("ten", 10), ("bl", 32)]);
    let mut next = 1..;
    for line in fift.lines().take_while(|line| !line.ends_with(":<{")) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["DECLPROC", name] => _ = ids.entry(name).or_insert_with(|| next.next().unwrap()),
            [id, "DECLMETHOD", name] => _ = ids.insert(name, id.parse().unwrap()),
            _ => {}
        }
    }
    ids.into_iter().map(|(name, id)| (name.to_owned(), id)).collect()
}

/// The offset after the `}` that ends the function whose header has this offset.
fn end_of_function(text: &str, mut at: usize) -> usize {
    let (mut braces, mut comments) = (0, 0i32);
    while let rest @ [_, ..] = &text.as_bytes()[at..] {
        let through = |end| rest[1..].iter().position(|&it| it == end).map_or(1, |it| it + 2);
        let (length, brace, comment) = match rest {
            [b'{', b'-', ..] => (2, 0, 1),
            [b'-', b'}', ..] => (2, 0, -comments.min(1)),
            [b';', b';', ..] => (through(b'\n'), 0, 0),
            _ if comments > 0 => (1, 0, 0),
            [b'"', ..] => (through(b'"'), 0, 0),
            [b'}', ..] if braces == 1 => return at + 1,
            [b'{', ..] => (1, 1, 0),
            [b'}', ..] => (1, -1, 0),
            _ => (1, 0, 0),
        };
        (at, braces, comments) = (at + length, braces + brace, comments + comment);
    }
    // A name with a brace in it has misled this rough reading.
    text.len()
}

/// The rest of the line that a site points at.
pub(crate) fn shown(map: &CodeMap, site: &CodeSite) -> String {
    let line = map.files[site.place.file].text().split('\n').nth(site.place.line - 1).unwrap();
    line.chars().skip(site.place.column - 1).collect()
}

fn check_sites(map: &CodeMap) -> Checked {
    let extent = |function: &MappedFunction| {
        let (text, name) = (map.files[function.place.file].text(), &function.place.range);
        let end = end_of_function(text, name.end);
        (name.start..end, function.place.line..=text[..end].split('\n').count())
    };
    let extents: Vec<_> = map.functions.iter().map(extent).collect();
    for site @ CodeSite { place, function, .. } in &map.sites {
        let (bytes, lines) = &extents[*function];
        let is_inside = bytes.start <= place.range.start && place.range.end <= bytes.end;
        if place.file != map.functions[*function].place.file
            || !is_inside
            || !lines.contains(&place.line)
        {
            return Err(format!("{site:?} lies outside `{}`", map.functions[*function].name));
        }
    }
    Ok(())
}

struct Walk<'a> {
    map: &'a CodeMap,
    ids: HashMap<String, i32>,
    instructions: usize,
}

impl Walk<'_> {
    /// `key` holds the bits that lead here, and `left` more are to come.
    fn dictionary(&mut self, cell: &DynCell, at: &Occurrence, key: i32, left: u16) -> Checked {
        let mut slice = cell.as_slice().unwrap();
        let (label, length) = label(&mut slice, left);
        let (key, left) = (key << length | label, left - length);
        if left == 0 {
            return self.code(cell, at, slice.offset_bits(), key << 13 >> 13);
        }
        (0..2).try_for_each(|bit| {
            let (child, at) = (cell.reference(bit).unwrap(), at.reference(bit.into()));
            self.dictionary(child, &at, key << 1 | i32::from(bit), left - 1)
        })
    }

    fn code(&mut self, cell: &DynCell, at: &Occurrence, mut offset: u16, id: i32) -> Checked {
        while offset < cell.bit_len() {
            let instruction = at.instruction_at(offset).filter(|it| it.start == offset);
            let instruction =
                instruction.ok_or(format!("method {id} has no site at bit {offset}"))?;
            self.frames(&at.frames_at(offset), id)?;
            (offset, self.instructions) = (instruction.end, self.instructions + 1);
        }
        for (index, child) in cell.references().enumerate() {
            let at = at.reference(index);
            match at.cell() {
                Some(_) => self.code(child, &at, 0, id)?,
                None if child.bit_len() == 0 => {}
                None => self.frames(&at.frames_at(0), id)?,
            }
        }
        Ok(())
    }

    fn frames(&self, frames: &[&CodeSite], id: i32) -> Checked {
        let name = |site: &CodeSite| self.map.functions[site.function].name.as_str();
        for pair in frames.windows(2) {
            let (call, bare) = (shown(self.map, pair[1]), ['.', '~']);
            let names_it =
                call.trim_start_matches(bare).starts_with(name(pair[0]).trim_start_matches(bare));
            if !names_it && pair[1].asm.is_none() {
                return Err(format!("`{call}` does not call `{}`", name(pair[0])));
            }
        }
        match frames.last().map(|site| name(site)) {
            Some(outermost) if self.ids.get(outermost) == Some(&id) => Ok(()),
            outermost => Err(format!("code of method {id} is mapped to {outermost:?}")),
        }
    }
}

/// Reads a dictionary label, and gives its bits and their number.
fn label(slice: &mut CellSlice, left: u16) -> (i32, u16) {
    let width = (u16::BITS - left.leading_zeros()) as u16;
    let mut load = |bits| slice.load_uint(bits).unwrap() as i32;
    let length = if load(1) == 0 {
        (0..).take_while(|_| load(1) == 1).count() as u16
    } else if load(1) == 0 {
        load(width) as u16
    } else {
        let (bit, length) = (load(1), load(width));
        return ((bit << length) - bit, length as u16);
    };
    (load(length), length)
}
