//! Applies a round's links to a message.

use twins_notation::{InstanceId, InstanceSet, NodeSet, Round, Time};

use super::network::Flight;
use super::{Env, World};
use crate::trace::{DropCause, EventKind, MessageRef};
use crate::{Message, NO_ROUND};

impl<M: Message> World<M> {
    /// Filters `message` by the links of the round it belongs to, wherever `from` has got to.
    pub(crate) fn send(&mut self, env: Env<'_>, from: InstanceId, to: NodeSet, message: M) {
        let Some(kind) = env.spec.kind_position(message.kind()) else {
            return self
                .fail(from, format!("sent a message of the undeclared kind `{}`", message.kind()));
        };
        let to = env.setup.cast.instances_of(to);
        if to.is_empty() {
            return;
        }
        let own = Some(message.round()).filter(|&round| round != NO_ROUND);
        // Nothing escapes the filter by naming a round before the first.
        let round = own.unwrap_or(self.instances[from].round).max(env.setup.first);
        self.route(env, from, to, round, kind, message);
        if env.setup.crashes_after && self.rounds.healed.is_none() && round <= env.setup.last {
            self.strike_after_sending(env, from, round, env.spec.kinds[kind]);
        }
    }

    #[inline(always)]
    fn route(
        &mut self,
        env: Env<'_>,
        from: InstanceId,
        to: InstanceSet,
        round: Round,
        kind: usize,
        message: M,
    ) {
        let (open, cause) = if round > self.rounds.last {
            (InstanceSet::EMPTY, DropCause::AfterLastRound)
        } else {
            (to & self.reach(env, round, kind, from), DropCause::Link)
        };
        let mut id = MessageRef(0);
        self.record(from, |trace| {
            id = trace.message(from, to, round, &message);
            EventKind::Sent { message: id }
        });

        let must_be_timely = env.must_be_timely(from);
        let mut flight =
            Flight { arrival: Time::ZERO, from, to: to - open, message, overdue: false, id };
        if !flight.to.is_empty() {
            if must_be_timely && cause == DropCause::Link {
                self.checkers.fault_model.miss(env, id, flight.to, None);
            }
            let held = self.rounds.will_heal(env);
            self.record(from, |_| EventKind::Dropped { message: id, to: flight.to, cause, held });
            if held {
                self.network.hold(flight.clone());
            }
        }
        flight.to = open;
        while let Some(first) = flight.to.first() {
            let arrival = |to| self.arrival(env, round, kind, from, to);
            flight.arrival = arrival(first);
            flight.overdue = must_be_timely && flight.arrival - self.clock.now > Time::DELTA;
            let together = |&to: &InstanceId| arrival(to) == flight.arrival;
            if !env.setup.timed || flight.to.iter().all(|to| together(&to)) {
                return self.network.launch(flight);
            }
            let to = flight.to.iter().filter(together).collect();
            self.network.launch(Flight { to, ..flight.clone() });
            flight.to = flight.to - to;
        }
    }

    fn reach(&self, env: Env<'_>, round: Round, kind: usize, from: InstanceId) -> InstanceSet {
        match self.rounds.healed {
            Some(_) => env.setup.cast.instances(),
            None => env.schedule.reach(round, kind, from),
        }
    }

    fn arrival(
        &self,
        env: Env<'_>,
        round: Round,
        kind: usize,
        from: InstanceId,
        to: InstanceId,
    ) -> Time {
        match self.rounds.healed {
            Some(_) => self.clock.now + env.healed_delay(),
            None => env.arrival(self.clock.now, round, kind, from, to),
        }
    }
}
