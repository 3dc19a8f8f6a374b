//! The report on a monitor, as a line of JSON for each property.

use std::io::{self, Write};

use serde_json::{Map, Value, json};
use svs::monitor::{Due, LockOut, Refusal, Warning};
use svs_core::{Formula, PropertyId, TransitionId};

use super::{Report, hexadecimal};

impl Report<'_> {
    pub fn json(&self, out: &mut impl Write) -> io::Result<()> {
        let net = self.model.net();
        let names = |all: Vec<TransitionId>| {
            Value::from_iter(all.into_iter().map(|t| net.transition_name(t)))
        };
        let when =
            |cases: Option<_>| cases.map(|all| self.model.display(&Formula::Or(all)).to_string());
        let refusal = |Refusal { transition, cases, .. }| {
            json!({
                "transition": net.transition_name(transition),
                "uncontrollable": net.is_uncontrollable(transition),
                "when": when(cases),
            })
        };
        let due = |Due { transition, cases, .. }| json!({"transition": net.transition_name(transition), "when": when(cases)});
        let counts = |marking: Vec<u32>| {
            let marked = net.places().zip(marking).filter(|&(_, tokens)| tokens > 0);
            Map::from_iter(
                marked.map(|(place, tokens)| (net.place_name(place).into(), tokens.into())),
            )
        };
        let lock_out = |LockOut { recovery, marking, .. }| json!({"recovery": names(recovery), "marking": marking.map(counts)});
        let kinds = Map::from_iter(self.kinds().into_iter().map(|(kind, all)| (kind, names(all))));
        for (number, cost) in self.tables.costs().iter().enumerate() {
            let id = PropertyId::new(number as u32);
            let warnings =
                self.warnings.iter().filter(|w| w.property().is_none_or(|own| own == id));
            let mut line = json!({
                "id": self.properties[number].id,
                "exact": self.exact[number],
                "flash_bytes": cost.flash_bytes,
                "worst_case_steps": cost.worst_case_steps,
                "total_flash_bytes": self.tables.blob().len(),
                "fingerprint": hexadecimal(self.tables.fingerprint().value()),
                "digest": self.tables.digest().map(|digest| hexadecimal(digest.value())),
                "token_bits": self.tables.token_bits(),
                "transitions": kinds,
                "refusals": self.tables.refusals(id).map(|all| all.into_iter().map(refusal).collect::<Value>()),
                "due": self.tables.due(id).into_iter().map(due).collect::<Value>(),
                "lock_out": self.tables.lock_out(id).map(lock_out),
                "warnings": warnings.map(Warning::to_string).collect::<Value>(),
            });
            self.proofs.get(number).into_iter().for_each(|filed| line["proof"] = json!(filed));
            writeln!(out, "{line}")?;
        }
        Ok(())
    }
}
