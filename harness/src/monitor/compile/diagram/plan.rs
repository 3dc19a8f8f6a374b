//! Choosing the tests of a property and of its guards: as fast as a few hundred bytes allow.

use std::collections::BTreeSet;

use svs_core::TransitionId;

use super::arrange::{Arranger, target};
use super::cover::Rules;
use super::property::{EFFORT, SolvedProperty};
use super::store::{ANY_VERDICT, Diagram, Store};
use crate::monitor::choices::has_alternatives;
use crate::monitor::compile::Form;
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::program::{MOST_TESTS, Parts};
use crate::monitor::compile::quantity::Catalogue;
use crate::monitor::compile::table::{Map, Table, Target};

/// Up to so many bytes for a property, flash is spent on speed.
const BYTES_FOR_SPEED: usize = 512;
/// Up to so many, it is spent on naming the transitions that need no test at all.
const BYTES_FOR_CONSTANT_GUARDS: usize = 1024;
/// More tests than this cannot fit in `BYTES_FOR_SPEED`.
const TESTS_FOR_SPEED: usize = BYTES_FOR_SPEED / 2;
/// The numbers of forks to try. The last stands for "as many as it takes".
const FORKS: [u32; 7] = [0, 1, 2, 3, 4, 6, 16];
/// The values of `greed` to try. Which gives the fewest literals differs from net to net.
const GREEDS: [f64; 3] = [1.0, 0.5, 2.0];
/// The steps for the searches for quicker guards, all together.
const EFFORT_FOR_TREES: usize = EFFORT / 16;

/// For each transition, the first test of its guard, if it has one. It may end early.
type Guards = Vec<Option<Target>>;

/// The tests of one property.
pub(in crate::monitor) struct Plan {
    pub(in crate::monitor) table: Table,
    pub(in crate::monitor) root: Target,
    pub(in crate::monitor) guards: Guards,
}

impl SolvedProperty<'_> {
    /// `None` if nothing that fits in a monitor is found. Guards and lists need a scope.
    pub(in crate::monitor) fn plan(
        &mut self,
        catalogue: &mut Catalogue,
        form: Form,
        is_scoped: bool,
    ) -> Option<Plan> {
        let (diagram, mut table) = (self.diagram, Table::default());
        let mut planner = Planner { property: self, catalogue, table: &mut table, is_scoped };
        let roots = planner.roots(diagram, form);
        let least = roots.iter().map(|&root| planner.bytes(root, &[])).min()?;
        // A guard speaks of one effect, and a transition with alternatives has several.
        let has_guards = is_scoped && !has_alternatives(planner.property.net);
        let guards = if has_guards { planner.guards(least) } else { vec![Guards::new()] };
        let pairs = roots.iter().flat_map(|&root| guards.iter().map(move |guards| (root, guards)));
        let (root, guards) = pairs.min_by_key(|&(root, guards)| planner.rank(root, guards))?;
        Some(Plan { table, root, guards: guards.clone() })
    }

    /// The tests of the least flash that are found to agree with a diagram.
    pub(super) fn smallest_tests(
        &mut self,
        diagram: Diagram,
        table: &mut Table,
        catalogue: &mut Catalogue,
        is_scoped: bool,
    ) -> Option<Target> {
        let mut planner = Planner { property: self, catalogue, table, is_scoped };
        planner.roots(diagram, Form::Auto).into_iter().min_by_key(|&root| planner.bytes(root, &[]))
    }
}

struct Planner<'a, 'n> {
    property: &'a mut SolvedProperty<'n>,
    catalogue: &'a mut Catalogue,
    table: &'a mut Table,
    is_scoped: bool,
}

impl Planner<'_, '_> {
    fn bytes(&mut self, root: Target, guards: &[Option<Target>]) -> usize {
        let starts: Vec<Target> = guards.iter().flatten().copied().chain([root]).collect();
        let parts = Parts::of(self.table, &starts);
        let is_short = self.is_scoped && parts.can_be_short(self.property.net);
        parts.bytes(self.catalogue, is_short, guards.len())
    }

    /// Less is better. Within the flash that speed may take, a tenth less time for the slowest
    /// step is worth about a third more flash.
    fn rank(&mut self, root: Target, guards: &[Option<Target>]) -> (usize, u128, u32) {
        let (bytes, verdict) = (self.bytes(root, guards), self.table.time(root));
        let time = |transition: TransitionId| match guards.get(transition.index()) {
            Some(Some(guard)) => self.table.time(*guard) + self.time_to_fire(transition),
            // The firing may have to be taken back.
            _ => verdict + 2 * self.time_to_fire(transition),
        };
        let slowest = self.property.net.transitions().map(time).max().unwrap_or(verdict);
        // The constants stand for the call itself, and for the flash of the net.
        let cost = u128::from(slowest + 3).pow(3) * (bytes as u128 + 512);
        (bytes.max(BYTES_FOR_SPEED), cost, verdict)
    }

    /// Arranges tests, and forgets the diagrams that this takes.
    fn arrange<T>(
        &mut self,
        transition: Option<TransitionId>,
        most_tests: usize,
        work: impl FnOnce(&mut Arranger<'_>) -> T,
    ) -> T {
        let SolvedProperty { net, levels, store, .. } = self.property;
        store.scratch(|store| {
            work(&mut Arranger {
                store,
                levels,
                most_tests: self.table.len() + most_tests,
                table: self.table,
                catalogue: self.catalogue,
                arcs: transition.map_or(&[], |transition| net.arcs(transition)),
                allows_lists: self.is_scoped,
            })
        })
    }

    /// The candidates for the tests of a diagram.
    fn roots(&mut self, diagram: Diagram, form: Form) -> Vec<Target> {
        self.property.store.allow(EFFORT);
        let diagram =
            if self.is_scoped { self.property.store.simplified(diagram) } else { diagram };
        let mut roots = Vec::new();
        // One step on the device stands for at most two tests.
        let mut most_tests = 2 * MOST_TESTS;
        if form != Form::Vectors {
            self.property.store.allow(2 * EFFORT);
            let root =
                self.arrange(None, most_tests, |tests| tests.diagram(diagram, &mut Map::default()));
            if let Ok(root) = root {
                // Rules share literals, but hardly so many that they could win from here on.
                most_tests = most_tests.min(4 * self.table.len() + TESTS_FOR_SPEED);
                roots.push(root);
            }
        }
        if form != Form::Diagram
            && let Some(rules) =
                fewest_rules(&mut self.property.store, diagram, &GREEDS, most_tests, Some(EFFORT))
        {
            self.property.store.allow(EFFORT / 2);
            for forks in FORKS {
                let arranged =
                    self.arrange(None, most_tests, |tests| tests.rules(diagram, &rules, forks));
                let Ok(root) = arranged else { break };
                roots.push(root);
                if self.bytes(root, &[]) > BYTES_FOR_SPEED {
                    break;
                }
                most_tests = TESTS_FOR_SPEED;
            }
        }
        roots
    }

    /// The candidates for the guards, given the least flash that the property's own tests take.
    fn guards(&mut self, root_bytes: usize) -> Vec<Guards> {
        let transitions = self.property.net.transitions().len();
        let bytes = root_bytes + size_of::<u16>() * transitions;
        if bytes > BYTES_FOR_CONSTANT_GUARDS {
            return vec![Guards::new()];
        }
        self.property.store.allow(EFFORT);
        let Ok(diagrams) = self.property.after_each_firing() else { return vec![Guards::new()] };
        let constant = |&diagram: &Diagram| self.property.store.constant(diagram).map(target);
        let mut constants: Guards = diagrams.iter().map(constant).collect();
        while constants.pop_if(|guard| guard.is_none()).is_some() {}
        let mut candidates = vec![constants];

        // One transition without a guard would be the slowest step, so it is all or none.
        let mut room = BYTES_FOR_SPEED.saturating_sub(bytes) / 2;
        let mut choices = Vec::new();
        for (transition, &diagram) in self.property.net.transitions().zip(&diagrams) {
            let store = &mut self.property.store;
            let Some(rules) = fewest_rules(store, diagram, &GREEDS[..1], room, None) else {
                return candidates;
            };
            room -= rules.literals();
            let guard = |forks| {
                let work = |tests: &mut Arranger<'_>| tests.rules(diagram, &rules, forks);
                self.arrange(Some(transition), TESTS_FOR_SPEED, work).ok()
            };
            choices.push(FORKS.into_iter().map_while(guard).collect::<Vec<_>>());
        }
        let searched =
            diagrams.iter().filter(|&&diagram| self.property.store.constant(diagram).is_none());
        let effort = EFFORT_FOR_TREES / searched.count().max(1);
        for ((transition, &diagram), own) in
            self.property.net.transitions().zip(&diagrams).zip(&mut choices)
        {
            if let Some(time @ 1..) = own.iter().map(|&guard| self.table.time(guard)).min() {
                self.property.store.allow(effort);
                let work = |tests: &mut Arranger<'_>| tests.trees(diagram, time);
                own.extend(self.arrange(Some(transition), MOST_TESTS, work));
            }
        }
        candidates.extend(self.combinations(&choices));
        candidates
    }

    /// For each time that the slowest step may take, the smallest guards that keep to it.
    fn combinations(&mut self, choices: &[Vec<Target>]) -> Vec<Guards> {
        let (mut rated, mut times) = (Vec::new(), BTreeSet::new());
        for (transition, own) in self.property.net.transitions().zip(choices) {
            let rate = |&guard: &Target| {
                let time = self.table.time(guard) + self.time_to_fire(transition);
                times.insert(time);
                (self.bytes(guard, &[]), time, guard)
            };
            rated.push(own.iter().map(rate).collect::<Vec<_>>());
        }
        let within = |most| {
            let smallest = |own: &Vec<(usize, u32, Target)>| {
                own.iter().filter(|choice| choice.1 <= most).min().map(|choice| Some(choice.2))
            };
            rated.iter().map(smallest).collect()
        };
        times.into_iter().filter_map(within).collect()
    }

    /// An arc takes about as long as a quick test.
    fn time_to_fire(&self, transition: TransitionId) -> u32 {
        self.property.net.arcs(transition).len() as u32
    }
}

impl SolvedProperty<'_> {
    /// For each transition, the diagram cut to the markings that it can lead to.
    ///
    /// A firing from a reachable marking ends in one of those, whether the property held before or
    /// not. So tests that agree with this diagram are right after every firing.
    fn after_each_firing(&mut self) -> Limited<Vec<Diagram>> {
        let scope = self.store.select(self.diagram, ANY_VERDICT)?;
        let after = |transition| {
            let image = self.store.image(scope, &self.levels, self.net, transition)?;
            self.store.keep(self.diagram, image)
        };
        self.net.transitions().map(after).collect()
    }
}

/// The best rules that are found with each verdict as the default. With an `effort`, each attempt
/// gets that many steps, until one succeeds; the others get a part of it.
fn fewest_rules(
    store: &mut Store,
    diagram: Diagram,
    greeds: &[f64],
    most_literals: usize,
    effort: Option<usize>,
) -> Option<Rules> {
    let mut best: Option<Rules> = None;
    let mut defaults = vec![Diagram::TRUE, Diagram::FALSE, Diagram::UNKNOWN];
    defaults.retain(|default| store.verdicts(diagram) & default.bit() != 0);
    if defaults.is_empty() {
        return Some(Rules { layers: Vec::new(), default: Diagram::FALSE });
    }
    for &greed in greeds {
        for &default in &defaults {
            if let Some(effort) = effort {
                store.allow(if best.is_none() { 2 * effort } else { effort / 4 });
            }
            // Needless cubes are only dropped at the end, so an attempt may overshoot a little.
            let room = best
                .as_ref()
                .map_or(most_literals, |best| most_literals.min(best.literals() * 5 / 4));
            if let Ok(rules) = Rules::find(store, diagram, default, greed, room)
                && best.as_ref().is_none_or(|best| rules.size() < best.size())
            {
                best = Some(rules);
            }
        }
        defaults = vec![best.as_ref()?.default];
    }
    best
}
