//! A column and a row for each block, such that no two branches cross.

use std::cmp::Reverse;

use itertools::Itertools;
use twins_notation::Round;
use twins_runtime::trace::BlockInfo;

pub(super) struct Layout {
    /// The round of each column. A round has several if its blocks extend one another.
    pub(super) rounds: Vec<Round>,
    /// By block.
    pub(super) columns: Vec<usize>,
    /// By block.
    pub(super) rows: Vec<usize>,
}

impl Layout {
    pub(super) fn of(blocks: &[BlockInfo]) -> Self {
        let mut keys: Vec<(Round, usize)> = Vec::new();
        for block in blocks {
            let after_parent = block.parent.map(|parent| (keys[parent.0].0, keys[parent.0].1 + 1));
            keys.push(after_parent.unwrap_or_default().max((block.round, 0)));
        }
        let distinct = keys.iter().copied().sorted().dedup().collect_vec();
        let columns = keys.iter().map(|key| distinct.partition_point(|k| k < key)).collect_vec();
        let rows = rows(blocks, &columns, distinct.len());
        Self { rounds: distinct.into_iter().map(|(round, _)| round).collect(), columns, rows }
    }
}

/// The longest chain runs straight. Each branch goes below whatever is already in its columns,
/// the latest first, so that an earlier branch passes under it.
fn rows(blocks: &[BlockInfo], columns: &[usize], column_count: usize) -> Vec<usize> {
    let mut children = vec![Vec::new(); blocks.len()];
    let mut depths = vec![0; blocks.len()];
    for (index, block) in blocks.iter().enumerate().rev() {
        children[index].sort_by_key(|&child| (Reverse(depths[child]), child));
        if let Some(parent) = block.parent {
            children[parent.0].push(index);
            depths[parent.0] = depths[parent.0].max(depths[index] + 1);
        }
    }

    let (mut rows, mut free) = (vec![0; blocks.len()], vec![0; column_count]);
    let mut branches = vec![(0, 0)];
    while let Some((head, from)) = branches.pop() {
        let chain = std::iter::successors(Some(head), |&block| children[block].first().copied());
        let span = &mut free[from..=columns[chain.clone().last().unwrap_or(head)]];
        let row = span.iter().copied().max().unwrap_or(0);
        span.fill(row + 1);
        for block in chain {
            rows[block] = row;
            let others = children[block].iter().skip(1).rev();
            branches.extend(others.map(|&child| (child, columns[block] + 1)));
        }
    }
    rows
}
