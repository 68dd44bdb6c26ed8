//! Each collection against its standard counterpart, on random data.

use super::{Map, Set, sort, sort_by_key};
use std::{
    collections::{HashMap, HashSet},
    hash::{Hash, Hasher},
};

#[test]
fn a_map_agrees_with_the_standard_one_and_keeps_its_order() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut ours, mut theirs, mut order) = (Map::new(), HashMap::new(), Vec::new());
    for value in 0..20_000 {
        let key = random.u32(..5_000).to_string();
        assert_eq!(ours.get(key.as_str()), theirs.get(&key));
        assert_eq!(ours.get_mut(&key), theirs.get_mut(&key));
        if !ours.contains_key(&key) {
            order.push(key.clone());
        }
        if random.bool() {
            assert_eq!(ours.insert(key.clone(), value), theirs.insert(key, value));
        } else {
            let got = ours.get_or_insert_with(key.clone(), || value);
            assert_eq!(got, theirs.entry(key).or_insert(value));
        }
    }
    assert_eq!(ours.entries().len(), theirs.len());
    assert!(ours.entries().iter().map(|(key, _)| key).eq(&order));
}

#[test]
fn a_set_tells_apart_items_with_the_same_hash() {
    #[derive(PartialEq, Eq)]
    struct Colliding(u8);

    impl Hash for Colliding {
        fn hash<H: Hasher>(&self, state: &mut H) {
            state.write_u8(self.0 % 3);
        }
    }

    let mut random = fastrand::Rng::with_seed(2);
    let (mut ours, mut theirs) = (Set::new(), HashSet::new());
    for _ in 0..1_000 {
        let item = random.u8(..);
        assert_eq!(ours.contains(&Colliding(item)), theirs.contains(&item));
        assert_eq!(ours.insert(Colliding(item)), theirs.insert(item));
    }
}

#[test]
fn sorting_agrees_with_the_standard_stable_sort() {
    let mut random = fastrand::Rng::with_seed(3);
    for len in (0..60).chain([1_000]).flat_map(|len| [len; 20]) {
        let mut ours = Vec::from_iter((0..len).map(|_| (random.u8(..8), random.u8(..))));
        let mut theirs = ours.clone();
        sort_by_key(&mut ours, |pair| pair.0);
        theirs.sort_by_key(|pair| pair.0);
        assert_eq!(ours, theirs);
        sort(&mut ours);
        theirs.sort();
        assert_eq!(ours, theirs);
    }
}
