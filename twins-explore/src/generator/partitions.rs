//! Step 1: the ways to split instances into partitions, counted and numbered without listing them.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use twins_notation::{InstanceId, InstanceSet};

/// Numbers the partitionings of some instances, those with fewer partitions first.
#[derive(Clone, Debug)]
pub(super) struct Partitionings {
    instances: usize,
    sizes: RangeInclusive<usize>,
    /// Stirling numbers of the second kind, S(n, k), where they fit. The rest are never reached.
    stirling: Vec<Vec<u64>>,
    pub(super) count: BigUint,
}

impl Partitionings {
    pub(super) fn new(instances: usize, sizes: RangeInclusive<usize>) -> Self {
        let mut exact = vec![vec![BigUint::ZERO; instances + 1]; instances + 1];
        exact[0][0] = 1_u8.into();
        for n in 1..=instances {
            for k in 1..=n {
                exact[n][k] = &exact[n - 1][k] * k + &exact[n - 1][k - 1];
            }
        }
        let clamped = |row: &Vec<BigUint>| {
            row.iter().map(|count| count.try_into().unwrap_or(u64::MAX)).collect()
        };
        let count = exact[instances][sizes.clone()].iter().sum();
        Self { instances, sizes, stirling: exact.iter().map(clamped).collect(), count }
    }

    /// Partitioning number `index`, with its partitions in the order of their first members.
    pub(super) fn get(&self, mut index: u64) -> Vec<InstanceSet> {
        let mut size = *self.sizes.start();
        while let Some(rest) = index.checked_sub(self.stirling[self.instances][size]) {
            (index, size) = (rest, size + 1);
        }
        // The last instance either opens the last partition, or joins one that the others fill.
        let mut partitions = vec![InstanceSet::EMPTY; size];
        for last in (0..self.instances).rev() {
            let partition = match index.checked_sub(self.stirling[last][size - 1]) {
                None => {
                    size -= 1;
                    size
                }
                Some(rest) => {
                    index = rest / size as u64;
                    (rest % size as u64) as usize
                }
            };
            partitions[partition].insert(InstanceId(last as u8));
        }
        partitions
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_numbering_gives_every_partitioning_once() {
        let all = Partitionings::new(7, 1..=7);
        assert_eq!(all.count, 877_u32.into(), "the seventh Bell number");
        let mut seen = BTreeSet::new();
        for partitions in (0..877).map(|index| all.get(index)) {
            assert_eq!(partitions.iter().map(|partition| partition.len()).sum::<usize>(), 7);
            assert!(partitions.iter().all(|partition| !partition.is_empty()));
            assert!(partitions.is_sorted_by_key(|partition| partition.first()));
            assert!(seen.insert(partitions));
        }
    }
}
