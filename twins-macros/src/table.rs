//! Writes a script out as constructor calls. They form one constant, not a function body, so that
//! a long scenario gives the borrow checker and the optimiser little to do.

use std::collections::BTreeMap;
use std::fmt::Debug;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use twins_notation::{Fault, InstanceSet, Rule, Script, Shape, Stage, Time};

pub(crate) fn expand(script: &Script) -> TokenStream {
    let Script { narration, cast, .. } = script;
    let protocol = option(script.protocol.as_ref());
    let instances = cast.instances().iter().map(|id| {
        let (name, primes) = (cast.node_name(cast.node_of(id)), cast.primes(id));
        quote!((#name, #primes))
    });
    let inputs = script.inputs.iter().map(|(id, value)| {
        let id = id.0;
        quote!((__twins::InstanceId(#id), #value))
    });
    let (delay, seed) = (time(script.delay), option(script.seed));
    let mut distinct = DistinctRules::default();
    let stages: Vec<_> = script.stages.iter().map(|each| stage(each, &mut distinct)).collect();
    let rules = distinct.rows;
    let repeats = script.repeats.iter().map(|repeat| {
        let [first, last, times] = [*repeat.rounds.start(), *repeat.rounds.end(), repeat.times];
        quote!(__twins::Repeat::new(#first..=#last, #times))
    });
    let heal = option(script.heal.map(|heal| option(heal.rounds)));
    let expectations = script.expectations.iter().map(variant);
    quote! {
        const __TWINS_SCRIPT: __twins::ScriptTable = __twins::ScriptTable {
            narration: &[#(#narration),*],
            protocol: #protocol,
            instances: &[#(#instances),*],
            inputs: &[#(#inputs),*],
            delay: #delay,
            seed: #seed,
            rules: &[#(#rules),*],
            stages: &[#(#stages),*],
            repeats: &[#(#repeats),*],
            heal: #heal,
            expectations: &[#(__twins::Expectation::#expectations),*],
        };
        __TWINS_SCRIPT.to_scenario()
    }
}

/// Long scenarios use the same few rules over and over, so each is compiled only once.
#[derive(Default)]
struct DistinctRules {
    rows: Vec<TokenStream>,
    positions: BTreeMap<String, usize>,
}

impl DistinctRules {
    /// The position of the rule's row, and the line of this use of it.
    fn reference(&mut self, used: &Rule) -> TokenStream {
        let key = format!("{:?}", (used.effect, &used.kinds, used.shape, used.timing));
        let position = self.positions.entry(key).or_insert_with(|| {
            self.rows.push(rule(used));
            self.rows.len() - 1
        });
        let line = used.line.0.unwrap_or(0);
        quote!((#position, #line))
    }
}

fn stage(stage: &Stage, distinct: &mut DistinctRules) -> TokenStream {
    let [first, last, leaders] = [*stage.rounds.start(), *stage.rounds.end(), stage.leaders.bits()];
    let narration = &stage.narration;
    let rules = stage.rules.iter().map(|rule| distinct.reference(rule));
    let faults = stage.faults.iter().map(fault);
    let line = stage.line.0.unwrap_or(0);
    quote!(__twins::StageRow {
        first: #first,
        last: #last,
        narration: &[#(#narration),*],
        leaders: #leaders,
        rules: &[#(#rules),*],
        faults: &[#(#faults),*],
        line: #line,
    })
}

fn rule(rule: &Rule) -> TokenStream {
    let (effect, shape) = (variant(&rule.effect), shape(rule.shape));
    let kinds = &rule.kinds;
    let kinds = (!kinds.is_empty()).then(|| quote!(.kinds(&[#(#kinds),*])));
    let timing = rule.timing.is_set().then(|| {
        let times = [rule.timing.leave, rule.timing.arrive, rule.timing.after].map(time);
        quote!(.timed(#(#times),*))
    });
    quote!(__twins::RuleRow::new(__twins::Effect::#effect, #shape) #kinds #timing)
}

fn shape(shape: Shape) -> TokenStream {
    let call = |variant: TokenStream, sets: &[InstanceSet]| {
        let bits = sets.iter().map(|set| set.bits());
        quote!(__twins::Shape::#variant(#(__twins::InstanceSet::from_bits(#bits)),*))
    };
    match shape {
        Shape::Partition(members) => call(quote!(Partition), &[members]),
        Shape::OneWay(from, to) => call(quote!(OneWay), &[from, to]),
        Shape::TwoWay(left, right) => call(quote!(TwoWay), &[left, right]),
        _ => quote!(::core::compile_error!("twins-macros is older than twins-notation")),
    }
}

fn fault(fault: &Fault) -> TokenStream {
    let (kind, instance, at) = (variant(&fault.kind), fault.instance.0, time(fault.at));
    quote!((__twins::FaultKind::#kind, __twins::InstanceId(#instance), #at))
}

fn time(time: Option<Time>) -> TokenStream {
    let ticks = time.map(Time::ticks);
    option(ticks.map(|ticks| quote!(__twins::Time::from_ticks(#ticks))))
}

fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(__twins::None), |value| quote!(__twins::Some(#value)))
}

/// The name of an enum variant that has no fields.
fn variant(value: &impl Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}
