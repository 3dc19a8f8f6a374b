//! Proofs as SMT-LIB scripts, which a solver such as z3 checks with no part of svs.
//!
//! The net, the starts and the property are written from the user's own, and a shield from its
//! blob. Only the invariant, the sets and the ranks come from the search for the proof, and the
//! obligations test those.

mod net;
mod obligations;
mod rank;
mod rules;
mod script;
mod shield;
mod state;
mod syntax;
#[cfg(test)]
mod tests;

use svs_core::proof::{Proof, Unproved};
use svs_core::{Budget, Family, Formula, PropertyId, Unknown};

use crate::monitor::decode::Decoded;
use obligations::{Obligations, Steps};
use script::Script;
use shield::Shield;
use state::State;

/// A proof in SMT-LIB. Each of its obligations is `unsat`.
///
/// ```
/// use svs::{Certificate, Model};
/// use svs_core::{Budget, Family};
///
/// let model = Model::parse("pl p (7) \n tr pack p*2 -> q")?;
/// let (start, few) = (Family::new(model.net(), [])?, model.parse_formula("AG q <= 3")?);
/// let certificate = Certificate::of_formula(&start, &few, "few", &Budget::unlimited())?;
/// assert!(certificate.script.contains("(<= (+ p0.p (* 2 p1.q)) 7)"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// The text of the file.
    pub script: String,
    /// How many times a checker must answer `unsat`.
    pub obligations: usize,
    /// How many of a shield's promises it [leaves out](Proof::open_promises).
    pub open_promises: usize,
}

impl Certificate {
    /// That `formula` holds in every marking of a family: see [`Family::prove`]. `title` says so in
    /// the script's first line.
    pub fn of_formula(
        family: &Family,
        formula: &Formula,
        title: &str,
        budget: &Budget,
    ) -> Result<Self, Unproved> {
        Ok(Self::write(&family.prove(formula, budget)?, None, title))
    }

    /// That the shield on one property of a [blob](crate::monitor::Tables::blob) does what `formula`
    /// promises: see [`Family::prove_shield`]. It fails with `ForeignId` if the blob does not have that
    /// property, or the places and transitions of the family's net.
    pub fn of_shield(
        family: &Family,
        (bytes, property): (&[u8], PropertyId),
        formula: &Formula,
        title: &str,
        budget: &Budget,
    ) -> Result<Self, Unproved> {
        let (net, property) = (family.net(), property.index());
        let fits = |blob: &Decoded| {
            (blob.places.len(), blob.transitions) == (net.places().len(), net.instances().count())
                && property < blob.properties.len()
        };
        let blob = Decoded::from_bytes(bytes).ok().filter(fits).ok_or(Unknown::ForeignId)?;
        let proof = family.prove_shield(formula, rules::rules(&blob, property, net).0, budget)?;
        let mut certificate = Self::write(&proof, Some((&blob, property)), title);
        certificate.script +=
            &format!("\n; The shield is that of property {property} of this blob.\n");
        for row in bytes.chunks(32) {
            let row = String::from_iter(row.iter().map(|byte| format!("{byte:02x}")));
            certificate.script += &format!("; blob {row}\n");
        }
        Ok(certificate)
    }

    fn write(proof: &Proof, shield: Option<(&Decoded, usize)>, title: &str) -> Self {
        let state = &State::new(proof);
        let mut script = Script::new(state);
        script.line(format!("; A proof by svs: {}", syntax::quoted(title)));
        script.line(
            "; It stands if `z3 FILE` or `cvc5 --incremental FILE` says unsat to each obligation.",
        );
        if let open @ 1.. = proof.open_promises {
            script.line(format!("; It leaves out {open} of the promises."));
        }
        script.line("(set-info :smt-lib-version 2.6)\n(set-logic ALL)");
        net::define_net(&mut script);
        let mut start = vec![net::define_start(&mut script, proof).now()];
        let shield =
            shield.map(|(blob, it)| Shield::define(&mut script, rules::rules(blob, it, state.net)));
        start.extend(shield.iter().map(|shield| shield.verdict.now()));

        let body = state.predicate(&proof.predicates, proof.invariant);
        let invariant =
            script.define_moving("invariant", "Bool", "It holds wherever a run can come.", &body);
        let steps = shield.as_ref().map_or_else(
            || {
                let enabled = Vec::from_iter(state.plain.transitions().map(|it| state.enabled(it)));
                Steps { chosen: enabled.clone(), possible: enabled }
            },
            |shield| shield.steps(state),
        );
        let mut obligations = Obligations { script, proof, steps, invariant, claims: 0 };
        obligations.prove(&start);
        shield.iter().for_each(|shield| shield.prove(&mut obligations));
        let (script, count) = obligations.script.finish();
        Self { script, obligations: count, open_promises: proof.open_promises }
    }
}
