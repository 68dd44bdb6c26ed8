//! A map by address whose clone costs the same however large it is.
//!
//! It is a tree that branches on one hex digit of the address at a time, and whose nodes clones share.
//! To set `0:a7…` in a clone copies the nodes on the way through `0`, `a` and `7`, and no others.
//! A library of persistent maps would add over a second to every user's first build.

use crate::Address;
use std::sync::Arc;

/// A list that grows past this becomes a branch.
const MOST_IN_LIST: usize = 8;

#[derive(Clone)]
pub(crate) struct AddressMap<V>(Option<Arc<Node<V>>>);

#[derive(Clone)]
enum Node<V> {
    /// In ascending order.
    List(Vec<(Address, V)>),
    Branch([AddressMap<V>; 16]),
}

/// The digits of the workchain and then of the hash, which order addresses as `Ord` does.
fn digit(address: &Address, depth: usize) -> usize {
    let byte = match depth / 2 {
        0 => address.workchain.cast_unsigned() ^ 0x80,
        index => address.hash[index - 1],
    };
    (if depth & 1 == 0 { byte >> 4 } else { byte & 15 }) as usize
}

impl<V> Default for AddressMap<V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<V: Clone> AddressMap<V> {
    pub(crate) fn get(&self, address: &Address) -> Option<&V> {
        let (mut map, mut depth) = (self, 0);
        loop {
            match &**map.0.as_ref()? {
                Node::List(list) => return list.iter().find(|it| it.0 == *address).map(|it| &it.1),
                Node::Branch(maps) => (map, depth) = (&maps[digit(address, depth)], depth + 1),
            }
        }
    }

    pub(crate) fn contains(&self, address: &Address) -> bool {
        self.get(address).is_some()
    }

    pub(crate) fn insert(&mut self, address: Address, value: V) {
        self.insert_at(0, address, value);
    }

    fn insert_at(&mut self, depth: usize, address: Address, value: V) {
        let node = Arc::make_mut(self.0.get_or_insert_with(|| Arc::new(Node::List(Vec::new()))));
        let list = match node {
            Node::List(list) => list,
            Node::Branch(maps) => {
                return maps[digit(&address, depth)].insert_at(depth + 1, address, value);
            }
        };
        match list.binary_search_by(|it| it.0.cmp(&address)) {
            Ok(index) => list[index].1 = value,
            Err(index) => list.insert(index, (address, value)),
        }
        if list.len() > MOST_IN_LIST {
            let entries = std::mem::take(list);
            *node = Node::Branch(Default::default());
            for (address, value) in entries {
                self.insert_at(depth, address, value);
            }
        }
    }

    /// All entries, in ascending order.
    pub(crate) fn entries(&self) -> Vec<&(Address, V)> {
        let mut entries = Vec::new();
        self.list_into(&mut entries);
        entries
    }

    fn list_into<'a>(&'a self, entries: &mut Vec<&'a (Address, V)>) {
        match self.0.as_deref() {
            None => {}
            Some(Node::List(list)) => entries.extend(list),
            Some(Node::Branch(maps)) => maps.iter().for_each(|map| map.list_into(entries)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn each_clone_keeps_what_a_sorted_map_would() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut map, mut expected, mut clones) = (AddressMap::default(), BTreeMap::new(), vec![]);
        for value in 0..2000 {
            // These differ early, or only in their last digits.
            let mut address = Address::new(random.i8(-1..=1), [0; 32]);
            address.hash[if random.bool() { 0 } else { 31 }] = random.u8(..);
            assert_eq!(map.get(&address), expected.get(&address));
            map.insert(address, value);
            expected.insert(address, value);
            if value % 100 == 0 {
                clones.push((map.clone(), expected.clone()));
            }
        }
        for (map, expected) in clones {
            assert_eq!(
                Vec::from_iter(map.entries().into_iter().copied()),
                Vec::from_iter(expected)
            );
        }
    }
}
