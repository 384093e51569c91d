//! Covers every scenario of a space without running each.
//!
//! A run goes on until it consults a choice that is still open, and forks there, once for each option.
//! Choices that a run never consults are credited in bulk. States that are equal at a fork share their
//! counts, provided that the choices which the rest of the run consults stand the same. States are
//! compared by a 128-bit hash, so a wrong merge is about as likely as guessing a key.

mod memo;

use twins_runtime::driver::ForkableExecutor;
use twins_runtime::{Spec, Verdict};
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

pub(crate) use self::memo::Memo;
use crate::Counts;
use crate::generator::{Generator, Point};

/// A set of choices, one bit each. A space whose size fits in a `u128` has no more that vary.
type Choices = u128;

pub(crate) struct Search<'a> {
    generator: &'a Generator,
    memo: &'a Memo,
    root: Box<dyn ForkableExecutor>,
    point: Point<'a>,
    /// For each choice that varies: its position among the digits.
    positions: Vec<usize>,
    /// For each closed choice: a hash of it and its option.
    marks: Vec<u128>,
    open: Choices,
    /// Runs are also compared as they enter this round, though they have no choice to make there. One
    /// unpartitioned round has by then let the laggards catch up, which makes many states equal.
    meeting_round: u64,
    scratch: Vec<u8>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        generator: &'a Generator,
        spec: &Spec,
        root: Box<dyn ForkableExecutor>,
        memo: &'a Memo,
    ) -> Self {
        let radices = &generator.layout.radices;
        let positions: Vec<_> =
            (0..radices.len()).filter(|&position| radices[position] > 1).collect();
        let mut point = Point::new(generator, spec);
        point.watch(|position| positions.binary_search(&position).ok());
        Self {
            generator,
            memo,
            root,
            point,
            marks: vec![0; positions.len()],
            positions,
            open: 0,
            meeting_round: generator.layout.rounds as u64 + 2,
            scratch: Vec::new(),
        }
    }

    /// Counts the scenarios whose digits begin with `prefix`, which must include the seed's.
    pub(crate) fn count(&mut self, prefix: &[u64]) -> Counts {
        for choice in 0..self.positions.len() {
            match prefix.get(self.positions[choice]) {
                Some(&option) => self.close(choice, option),
                None => self.reopen(choice),
            }
        }
        self.root.reset(&self.point);
        let start = self.root.fork();
        self.cover(&*start).0
    }

    /// The first scenario with `verdict` among those that begin with `prefix`. There must be one.
    pub(crate) fn first(&mut self, prefix: &[u64], verdict: Verdict) -> Vec<u64> {
        let mut digits = prefix.to_vec();
        for &radix in &self.generator.layout.radices[prefix.len()..] {
            let position = digits.len();
            digits.push(0);
            while digits[position] + 1 < radix && self.count(&digits).of(verdict) == 0 {
                digits[position] += 1;
            }
        }
        digits
    }

    /// The counts over all options of the open choices, and the choices that those runs consult.
    fn cover(&mut self, start: &dyn ForkableExecutor) -> (Counts, Choices) {
        let (mut executor, mut steps, mut consulted) = (start.fork(), 0_usize, 0);
        let meets_others = start.round() < self.meeting_round;
        self.point.take_consulted();
        let needed = loop {
            let running = executor.step(&self.point);
            let new = self.point.take_consulted();
            if new & self.open != 0 {
                break new & self.open;
            }
            consulted |= new;
            if !running {
                return (
                    Counts::one(executor.outcome().summary()).times(self.options(self.open)),
                    consulted,
                );
            }
            if meets_others && executor.round() >= self.meeting_round {
                let (counts, later) = self.remember(&*executor, |search| search.cover(&*executor));
                return (counts, consulted | later);
            }
            steps += 1;
        };
        // That step got a stand-in for an open choice. A handler cannot be undone, so go there again.
        let before = (steps > 0).then(|| {
            let mut executor = start.fork();
            (0..steps).for_each(|_| _ = executor.step(&self.point));
            executor
        });
        let (before, choice) =
            (before.as_deref().unwrap_or(start), needed.trailing_zeros() as usize);
        let (counts, later) = self.remember(before, |search| search.branch(before, choice));
        (counts, consulted | later)
    }

    /// Tries each option of `choice`.
    fn branch(&mut self, executor: &dyn ForkableExecutor, choice: usize) -> (Counts, Choices) {
        let (mut counts, mut consulted) = (Counts::default(), 1 << choice);
        for option in 0..self.radix(choice) {
            self.close(choice, option);
            let (more, also) = self.cover(executor);
            counts.add(&more);
            consulted |= also;
        }
        self.reopen(choice);
        (counts, consulted)
    }

    /// What `search` gives for the state of `executor`, unless that is known already.
    fn remember(
        &mut self,
        executor: &dyn ForkableExecutor,
        search: impl FnOnce(&mut Self) -> (Counts, Choices),
    ) -> (Counts, Choices) {
        executor.encode(&mut self.scratch);
        let state = xxh3_128(&self.scratch);
        if let Some((counts, consulted)) =
            self.memo.get(state, |consulted| self.key(state, consulted))
        {
            return (counts.times(self.options(self.open & !consulted)), consulted);
        }
        let (counts, consulted) = search(self);
        let own = counts.divided_by(self.options(self.open & !consulted));
        self.memo.insert(state, consulted, self.key(state, consulted), own);
        (counts, consulted)
    }

    /// Stands for `state`, the set `consulted`, and which of those are closed on which option.
    fn key(&self, state: u128, consulted: Choices) -> u128 {
        let closed =
            members(consulted & !self.open).fold(0, |all, choice| all ^ self.marks[choice]);
        xxh3_128([state, consulted, closed].map(u128::to_le_bytes).as_flattened())
    }

    fn close(&mut self, choice: usize, option: u64) {
        self.open &= !(1 << choice);
        self.marks[choice] = xxh3_128_with_seed(&option.to_le_bytes(), choice as u64);
        self.set(choice, option);
    }

    fn reopen(&mut self, choice: usize) {
        self.open |= 1 << choice;
    }

    fn set(&mut self, choice: usize, option: u64) {
        let position = self.positions[choice];
        if self.point.digits()[position] != option {
            self.point.edit(|digits| digits[position] = option);
        }
    }

    fn radix(&self, choice: usize) -> u64 {
        self.generator.layout.radices[self.positions[choice]]
    }

    /// The number of ways to close `choices`.
    fn options(&self, choices: Choices) -> u128 {
        members(choices).map(|choice| u128::from(self.radix(choice))).product()
    }
}

fn members(mut choices: Choices) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (choices != 0).then(|| choices.trailing_zeros() as usize)?;
        choices &= choices - 1;
        Some(lowest)
    })
}
