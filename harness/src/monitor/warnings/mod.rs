//! Signs that a monitor will not do what its user hopes.

mod control;

use std::collections::BTreeSet;
use std::fmt;

use svs_core::{Formula, Monitor, PropertyId, TransitionId};

use super::{Tables, blob};

/// A list of names is cut short after so many.
const MOST_NAMES: usize = 5;
/// A property's name may be its whole formula.
const MOST_CHARACTERS: usize = 60;

/// A reason why a monitor may be of no use as a shield, and what would help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// With its name.
    property: Option<(PropertyId, String)>,
    text: String,
}

impl Warning {
    /// The property that it is about; `None` if it is about the net.
    pub fn property(&self) -> Option<PropertyId> {
        self.property.as_ref().map(|&(id, _)| id)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((_, name)) = &self.property {
            let is_long = name.chars().nth(MOST_CHARACTERS).is_some();
            write!(f, "{name:.MOST_CHARACTERS$}{}: ", if is_long { "..." } else { "" })?;
        }
        f.write_str(&self.text)
    }
}

impl Tables {
    /// What to warn the user of, given the formula of each property in order.
    pub fn warnings<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<Warning> {
        let start: Vec<u32> = blob::places(&self.net, self.scope.as_ref()).map(|p| p[0]).collect();
        let of_net = self.of_model.iter().cloned().chain(self.moved_start(&start));
        let of_net = of_net.chain(self.blocking_capacities()).chain(self.forcible_without_clock());
        let mut warnings: Vec<_> = of_net.map(|text| Warning { property: None, text }).collect();
        let Ok(monitor) = Monitor::from_bytes(self.blob(), self.fingerprint()) else {
            return warnings;
        };
        for (id, formula) in monitor.properties().zip(formulas) {
            let useless = self
                .constant(id, formula, monitor.verdict(id, &start))
                .or_else(|| self.stuck(&monitor, id, formula, &start));
            // What a useless shield refuses is beside the point.
            let of_shield = [self.always_refused(id), self.undone(id), self.locked_out(id)];
            let of_shield = if useless.is_none() { of_shield } else { Default::default() };
            let texts = [useless, self.defeated(id, formula)].into_iter().chain(of_shield);
            for text in texts.flatten() {
                let property = Some((id, self.property_names[id.index()].clone()));
                warnings.push(Warning { property, text });
            }
        }
        warnings
    }

    fn moved_start(&self, start: &[u32]) -> Option<String> {
        let varied = &self.scope.as_ref().filter(|_| start != self.net.initial_marking())?.varied;
        let counts = varied
            .iter()
            .map(|place| format!("{}={}", self.spellings[0][place.index()], start[place.index()]));
        Some(format!(
            "the initial marking is not in the family, so a tracker starts from {}",
            shortened(counts)
        ))
    }

    /// The findings of each property may list too many, so only those of all count.
    fn blocking_capacities(&self) -> impl Iterator<Item = String> {
        let listed = self.findings.first().into_iter().flat_map(|first| &first.blocked);
        let listed = listed.filter(|pair| pair.1.index() < self.place_names.len());
        let agreed = listed.filter(|pair| self.findings.iter().all(|f| f.blocked.contains(pair)));
        let first = |transition| self.net.alternatives(transition).next().unwrap_or(transition);
        let agreed =
            BTreeSet::from_iter(agreed.map(|&(transition, place)| (first(transition), place)));
        agreed.into_iter().map(|(transition, place)| {
            format!(
                "the capacity of {} can block the uncontrollable {}, which a real event would not \
                 wait for; model the overflow as a transition of its own, and keep that from firing",
                self.spellings[0][place.index()],
                self.named([transition]),
            )
        })
    }

    fn constant(
        &self,
        property: PropertyId,
        formula: &Formula,
        at_start: Option<bool>,
    ) -> Option<String> {
        let markings =
            if self.scope.is_some() { "every reachable marking" } else { "every marking" };
        // The solver's scope may hold markings that are not reached, and the verdict may differ there.
        let checked = || {
            let same = if at_start? { formula.clone() } else { !formula.clone() };
            self.scope.as_ref()?.always_has(&self.net, same).then_some(at_start)
        };
        Some(match self.findings[property.index()].constant.or_else(checked)? {
            Some(true) if matches!(formula, Formula::EG(_)) => format!(
                "it is true in {markings}, so a shield on it refuses nothing; to keep each task \
                 from getting stuck, use controllable(true, GOAL, ...) with a goal for each"
            ),
            Some(true) => format!("it is true in {markings}, so a shield on it refuses nothing"),
            Some(false) => format!(
                "it is false at the start and in {markings}, so a shield on it refuses every step{}",
                remedy(formula)
            ),
            None => format!(
                "it is always unknown, at the start and in {markings}, so a shield on it refuses \
                 every step; give the solver more time or memory"
            ),
        })
    }

    /// A shield that is in trouble before its first step.
    fn stuck(
        &self,
        monitor: &Monitor<'_>,
        property: PropertyId,
        formula: &Formula,
        start: &[u32],
    ) -> Option<String> {
        let verdict = |marking: &[u32]| monitor.verdict(property, marking);
        let mut next = self.net.transitions().filter_map(|t| self.net.fire(t, start)).peekable();
        let trouble = match verdict(start) {
            Some(false) => "it is false at the start, so a shield on it guarantees nothing",
            None => {
                return Some(
                    "it is unknown at the start, so a shield on it guarantees nothing; give the \
                     solver more time or memory"
                        .to_owned(),
                );
            }
            Some(true) if next.peek().is_some() && next.all(|m| verdict(&m) != Some(true)) => {
                return Some("at the start, a shield on it refuses every step".to_owned());
            }
            Some(true) => return None,
        };
        Some(format!("{trouble}{}", remedy(formula)))
    }

    /// A shield that does not reckon with what it cannot refuse.
    fn defeated(&self, property: PropertyId, formula: &Formula) -> Option<String> {
        const USE: &str = "use controllable(KEEP, GOAL, ...), which reckons with";
        let is_uncontrollable = |transition: &TransitionId| self.net.is_uncontrollable(*transition);
        if !self.net.transitions().any(|transition| is_uncontrollable(&transition)) {
            let is_idle =
                matches!(formula, Formula::Controllable { goals, .. } if goals.is_empty());
            return is_idle.then(|| {
                "no transition is marked uncontrollable, so the shield takes it that it can refuse \
                 them all, interrupts too"
                    .to_owned()
            });
        }
        let exits = self.findings[property.index()].exits.as_ref();
        let leaks = exits.into_iter().flatten().map(|exit| exit.0).filter(is_uncontrollable);
        let leaks = self.named(leaks);
        match formula {
            // The listed exits of such a formula are those to unknown, or from unreached markings.
            Formula::Controllable { .. } | Formula::AG(_) => None,
            _ if !leaks.is_empty() => Some(format!(
                "no shield can refuse the uncontrollable {leaks}, after which it may not hold; \
                 {USE} that"
            )),
            Formula::EG(_) => Some(format!(
                "EG assumes that a shield can refuse every step, but the net has uncontrollable \
                 transitions; {USE} them"
            )),
            _ if exits.is_none() => Some(format!(
                "the net has uncontrollable transitions, after which it may not hold; {USE} them"
            )),
            _ => None,
        }
    }

    fn named(&self, transitions: impl IntoIterator<Item = TransitionId>) -> String {
        let name = |own| self.spellings[1][self.transition(own).index()].clone();
        shortened(self.own_instances(transitions).into_iter().map(name))
    }
}

/// What to try for a formula that is false at the start.
fn remedy(formula: &Formula) -> &'static str {
    match formula {
        Formula::AG(_) => {
            "; AG asks that no run break the rule even without a shield, and controllable(RULE) \
             only that a shield can keep it"
        }
        Formula::Controllable { .. } => {
            "; no shield can keep it from there, and `svs check --trace` shows why"
        }
        _ => "",
    }
}

fn shortened(mut items: impl Iterator<Item = String>) -> String {
    let first = Vec::from_iter(items.by_ref().take(MOST_NAMES)).join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
