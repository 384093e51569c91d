//! The attack of the paper's Appendix F, step by step.

use crate::support::{assert_steps, built_in, control, who};

const BRANCHES: [&str; 7] = [
    "B certifies QC 4A in 5",
    "A proposes 6A on 3A",
    "C certifies QC 6A in 7",
    "B proposes 8B on 4A",
    "B certifies QC 8B in 9",
    "C proposes 10C on 6A",
    "C certifies QC 10C in 11",
];

#[test]
fn b_commits_round_4_and_c_commits_round_6() {
    let run = built_in("fast-hotstuff");
    assert_steps(&run, &BRANCHES);
    assert_steps(&run, &["B commits 4A in 9", "C commits 6A in 11"]);
    assert_eq!(who(&run, "commits 4A"), "B");
    assert_eq!(
        run.summary(),
        "safety-violation: B commits round 4's block 4A and C commits round 6's block 6A, both at height 2."
    );
}

#[test]
fn the_repair_certifies_the_same_branches_and_commits_neither() {
    let run = control("fast-hotstuff", "fast-hotstuff-fixed");
    assert_steps(&run, &BRANCHES);
    assert_eq!(who(&run, "commits 4A") + &who(&run, "commits 6A"), "");
}
