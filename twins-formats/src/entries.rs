//! The JSON of one scenario in each format that we write. Fields are written in the order given here.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;
use twins_notation::Round;

/// An item of a collection's `scenarios`.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Entry {
    Authors(AuthorsScenario),
    Relab(Vec<RelabView>),
}

#[derive(Default, Serialize)]
pub(super) struct AuthorsScenario {
    pub round_leaders: BTreeMap<Round, Vec<usize>>,
    pub round_partitions: BTreeMap<Round, Vec<Vec<usize>>>,
    /// For each round and sender, the receivers in its partitions that it does not reach.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub firewall: BTreeMap<Round, IndexMap<usize, Vec<usize>>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub votes_in_own_round: bool,
}

#[derive(Serialize)]
pub(super) struct RelabView {
    pub leader: usize,
    pub partitions: Vec<Vec<RelabMember>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub timeouts_in_own_view: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum RelabMember {
    /// The form up to v0.5.
    NetworkId(usize),
    Replica {
        #[serde(rename = "ReplicaID")]
        replica: usize,
        #[serde(rename = "TwinID")]
        twin: usize,
    },
}
