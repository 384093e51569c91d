//! Declares the instances, and looks up the names of instances and partitions.

use super::Resolver;
use crate::diagnostic::shorten;
use crate::syntax::{Group, Name};
use crate::{Cast, InstanceId, InstanceSet, did_you_mean, limits, names};

impl<'a> Resolver<'a> {
    /// Leaves the cast empty if it cannot be known, which silences every look-up.
    pub(super) fn declare(&mut self, instances: &[Name]) {
        if let Some(excess) = instances.get(limits::INSTANCES) {
            let title = format!("more than {} instances", limits::INSTANCES);
            let help = format!("there are {}, twins included; remove some", instances.len());
            return self.error(excess.span, title, help);
        }
        if let Some(hole) = instances.iter().find(|name| name.is_hole()) {
            let help = "write the names out, or use `Scenario::builder`";
            return self.error(hole.span, "the `nodes` line cannot have a hole", help);
        }
        self.warn_of_twins_by_name(instances);
        for (index, name) in instances.iter().enumerate() {
            let (base, written) = (shorten(&name.base), self.written(name));
            let namesakes = |among: &[Name]| -> Vec<u8> {
                among.iter().filter(|it| it.base == name.base).map(|it| it.primes).collect()
            };
            let earlier = namesakes(&instances[..index]);
            if earlier.contains(&name.primes) {
                let help = format!("remove one, or add a prime to make it a twin of `{base}`");
                self.error(name.span, format!("`{written}` is listed twice"), help);
            } else if name.underlined {
                let help = "leaders belong to rounds: move the underline into one";
                self.error(name.span, "an underline on the `nodes` line", help);
            }
            if !earlier.is_empty() {
                continue;
            }
            if let Some(flaw) = names::node_name_flaw(&name.base) {
                let help = format!("choose another name: {flaw}");
                self.error(name.span, format!("`{base}` cannot name a node"), help);
            } else if !namesakes(instances).contains(&0) {
                let title = format!("the twin `{written}` has no original");
                self.error(name.span, title, format!("add `{base}` to the `nodes` line"));
                self.orphans.push(name.base.clone());
            }
        }
        self.script.cast = Cast::new(instances.iter().map(|name| (&name.base, name.primes)));
    }

    pub(super) fn stake(&mut self, name: &'a Name, stake: u32) {
        if name.underlined {
            let help = "leaders belong to rounds: move the underline into one";
            self.error(name.span, "an underline on the `stake` line", help);
        }
        let Some(instance) = self.instance(name) else { return };
        let base = shorten(&name.base);
        if name.primes > 0 {
            let help = format!("twins share the stake of their node: write `{base} = {stake}`");
            self.error(name.span, "a twin has no stake of its own", help);
        } else if self.script.stakes.insert(self.script.cast.node_of(instance), stake).is_some() {
            self.error(name.span, format!("`{base}` has two stakes"), "keep one");
        }
    }

    pub(super) fn input(&mut self, name: &'a Name, value: &str) {
        if name.underlined {
            let help = "leaders belong to rounds: move the underline into one";
            self.error(name.span, "an underline on the `inputs` line", help);
        }
        if let Some(instance) = self.instance(name)
            && self.script.inputs.insert(instance, value.to_owned()).is_some()
        {
            let title = format!("`{}` has two inputs", self.written(name));
            self.error(name.span, title, "keep one; to propose two values, give the node a twin");
        }
    }

    /// The members of a group. Those that are underlined become leaders of the round.
    pub(super) fn group(&mut self, group: &'a Group) -> InstanceSet {
        let names = match group {
            Group::Everyone => return self.script.cast.instances(),
            Group::One(name) => std::slice::from_ref(name),
            Group::Set(names) | Group::Braces(names) => names,
        };
        let mut members = InstanceSet::EMPTY;
        let mut named = InstanceSet::EMPTY;
        for name in names {
            let found = self.members(name);
            if name.underlined {
                self.elect(found, name.span);
            }
            if !names::is_partition_name(&name.base) {
                if !(named & found).is_empty() {
                    let title = format!("`{}` is in this group twice", self.written(name));
                    self.warn(name.span, title, "remove one, or add the prime of a twin");
                }
                named |= found;
            }
            members |= found;
        }
        members
    }

    /// What the name of an instance or a partition stands for. Empty if it is unknown.
    pub(super) fn members(&mut self, name: &'a Name) -> InstanceSet {
        let is_partition = names::is_partition_name(&name.base)
            && name.primes == 0
            && self.script.cast.find_node(&name.base).is_none();
        if !is_partition {
            return self.instance(name).into_iter().collect();
        }
        if let Some(&members) = self.partitions.get(name.base.as_str()) {
            self.unused.remove(name.base.as_str());
            return members;
        }
        if !self.lost_definitions && self.is_new_stranger(name) {
            let written = self.written(name);
            let help = format!("define it before its first use: `{written} = {{…}}`");
            self.error(name.span, format!("undefined partition `{written}`"), help);
        }
        InstanceSet::EMPTY
    }

    pub(super) fn instance(&mut self, name: &'a Name) -> Option<InstanceId> {
        let cast = &self.script.cast;
        let node = cast.find_node(&name.base);
        let copies = cast.instances_of(node.into_iter().collect());
        let found = copies.iter().find(|&id| cast.primes(id) == name.primes);
        let is_explained =
            cast.instances().is_empty() || name.is_hole() || self.orphans.contains(&name.base);
        if found.is_none() && !is_explained && self.is_new_stranger(name) {
            self.report_stranger(name, node.is_some());
        }
        found
    }

    fn is_new_stranger(&mut self, name: &'a Name) -> bool {
        !self.errors.overflowed() && self.strangers.insert((&name.base, name.primes))
    }

    fn report_stranger(&mut self, name: &Name, is_twin: bool) {
        let cast = &self.script.cast;
        let written = self.written(name);
        if is_twin {
            let title = format!("the twin `{written}` is not declared");
            return self.error(name.span, title, format!("add `{written}` to the `nodes` line"));
        }
        let known = || cast.nodes().iter().map(|node| cast.node_name(node));
        let help = match did_you_mean(&name.base, known()) {
            Some(similar) => {
                // The suggestion keeps the underline, and as many primes as that node has twins.
                let twins = cast.instances_of(cast.find_node(similar).into_iter().collect());
                let id = twins.iter().find(|&id| cast.primes(id) == name.primes).or(twins.first());
                let similar = id.map_or(similar.to_owned(), |id| cast.ascii_name(id));
                let mark = if name.underlined { "_" } else { "" };
                format!("did you mean `{mark}{similar}{mark}`?")
            }
            None => {
                let known = shorten(&known().collect::<Vec<_>>().join(", "));
                format!("add it to the `nodes` line, or use one of {known}")
            }
        };
        self.error(name.span, format!("unknown node `{written}`"), help);
    }

    /// A name to quote in a message: without its underline, and with the primes that it had.
    fn written(&self, name: &Name) -> String {
        let prime = if self.source.slice(name.span).contains('\'') { "'" } else { "′" };
        let primes = prime.repeat(name.primes.into()).replace("′′", "″");
        shorten(&format!("{}{primes}", name.base))
    }
}
