//! Each collection against the standard library's, on seeded random input.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "they are what is compared with")]

use crate::{Arrange, Gather, PushAll, SortedMap, SortedSet};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

fn numbers(rng: &mut Rng) -> Vec<u8> {
    (0..rng.usize(..60)).map(|_| rng.u8(..30)).collect()
}

#[test]
fn arranging_is_the_stable_sort() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let mut ours: Vec<_> = numbers(&mut rng).into_iter().enumerate().collect();
        let mut theirs = ours.clone();
        ours.arrange_by_key(|&(_, key)| key);
        theirs.sort_by_key(|&(_, key)| key);
        assert_eq!(ours, theirs);
        ours.arrange();
        theirs.sort();
        assert_eq!(ours, theirs);
    }
}

#[test]
fn a_map_does_what_a_b_tree_does() {
    let mut rng = Rng::with_seed(2);
    let (mut ours, mut theirs) = (SortedMap::new(), BTreeMap::new());
    for _ in 0..3000 {
        let (key, value, before) = (rng.u8(..30), rng.u8(..), (ours.clone(), theirs.clone()));
        match rng.u8(..8) {
            0 | 1 => assert_eq!(ours.insert(key, value), theirs.insert(key, value)),
            2 => assert_eq!(ours.remove(&key), theirs.remove(&key)),
            3 => assert_eq!(ours.or_insert(key, value), theirs.entry(key).or_insert(value)),
            4 => assert_eq!(ours.or_default(key), theirs.entry(key).or_default()),
            5 => assert_eq!(ours.get_mut(&key), theirs.get_mut(&key)),
            6 => {
                ours.retain(|_, kept| *kept % 32 != key);
                theirs.retain(|_, kept| *kept % 32 != key);
            }
            _ => {
                ours.extend([(key, value), (key, 0)]);
                theirs.extend([(key, value), (key, 0)]);
            }
        }
        assert_eq!((ours.get(&key), ours.contains_key(&key)), (theirs.get(&key), theirs.contains_key(&key)));
        assert_eq!(ours.cmp(&before.0), theirs.cmp(&before.1));
        assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
        assert!(ours.iter().rev().eq(theirs.iter().rev()));
    }
}

#[test]
fn a_set_does_what_a_b_tree_does() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let items = [numbers(&mut rng), numbers(&mut rng)];
        let ([mut a, b], [mut x, y]) = (items.clone().map(SortedSet::from_iter), items.map(BTreeSet::from_iter));
        let (ours, theirs) = ([&a ^ &b, &a - &b], [&x ^ &y, &x - &y]);
        assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
        assert_eq!((a.is_subset(&b), a.cmp(&b)), (x.is_subset(&y), x.cmp(&y)));
        let (item, other) = (rng.u8(..30), rng.u8(..30));
        assert_eq!((a.get(&item), a.contains(&item)), (x.get(&item), x.contains(&item)));
        assert_eq!((a.insert(item), a.remove(&other)), (x.insert(item), x.remove(&other)));
        assert!(a.iter().eq(&x));
    }
}

#[test]
fn gathering_keeps_the_order_and_stops_at_the_first_failure() {
    let mut all = (1..3).collect_vec();
    all.push_all(Some(3));
    assert_eq!(all, [1, 2, 3]);
    assert_eq!(all.iter().partition_vec(|&&number| number != 2), (vec![&1, &3], vec![&2]));
    assert_eq!(["", "a", ""].iter().join(", "), ", a, ");
    assert_eq!([Some(1), Some(2)].into_iter().try_collect_vec(), Some(vec![1, 2]));
    assert_eq!([Some(1), None].into_iter().try_collect_vec(), None);
    let mut results = [Ok(1), Err('a'), Err('b')].into_iter();
    assert_eq!(results.by_ref().try_collect_vec(), Err('a'));
    assert_eq!(results.next(), Some(Err('b')));
}
