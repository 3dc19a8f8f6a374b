//! Query reduction: the only way to make a term, by rules that hold in every marking, dead ones
//! included.

use alloc::vec::Vec;

use super::{Comparison, Node, Remainder, Term, Terms, normalise};

impl Terms {
    pub(crate) fn atom(&mut self, mut comparison: Comparison) -> Term {
        let Comparison { terms, bound } = &mut comparison;
        let divisor = normalise(terms);
        if divisor == 0 {
            return Term::constant(*bound >= 0);
        }
        *bound = bound.div_euclid(divisor.abs().into());
        if divisor < 0 {
            *bound = -*bound - 1;
        }
        let impossible = *bound < 0 && terms.iter().all(|term| term.1 > 0);
        let atom = if impossible { Term::FALSE } else { self.intern(Node::Atom(comparison)) };
        atom.negate_if(divisor < 0)
    }

    pub(crate) fn remainder(&mut self, remainder: Remainder) -> Term {
        if remainder.terms.is_empty() {
            return Term::constant(remainder.remainder == 0);
        }
        self.intern(Node::Remainder(remainder))
    }

    /// `controllable(keep, goals...)`. A goal that is true is met at once, and one that is false never.
    pub(crate) fn control(&mut self, keep: Term, mut goals: Vec<Term>) -> Term {
        goals.retain(|&goal| goal != Term::TRUE);
        if keep == Term::FALSE || goals.contains(&Term::FALSE) {
            return Term::FALSE;
        }
        if keep == Term::TRUE && goals.is_empty() {
            return Term::TRUE;
        }
        self.intern(Node::Control([keep].into_iter().chain(goals).collect()))
    }

    /// The operands of `term` read as a conjunction.
    pub(crate) fn conjuncts(&self, term: Term) -> impl Iterator<Item = Term> {
        let list = match &self[term] {
            Node::And(operands) if !term.is_negated() => &operands[..],
            _ => &[],
        };
        list.iter().copied().chain((list.is_empty() && term != Term::TRUE).then_some(term))
    }

    pub(crate) fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut all: Vec<Term> = operands.into_iter().flat_map(|t| self.conjuncts(t)).collect();
        all.sort_unstable();
        all.dedup();
        if !self.keep_tightest(&mut all) {
            return Term::FALSE;
        }
        let has = |term: Term| all.binary_search(&term).is_ok();
        if all.iter().any(|&term| self.conjuncts(!term).all(has)) {
            return Term::FALSE;
        }
        // Absorption: `a && (a || b)` is `a`.
        let absorbed = |term: Term| self.conjuncts(!term).any(|part| part != !term && has(!part));
        let kept: Vec<Term> = all.iter().copied().filter(|&term| !absorbed(term)).collect();
        match kept[..] {
            [] => Term::TRUE,
            [only] => only,
            _ => self.intern(Node::And(kept.into())),
        }
    }

    /// Drops each bound on a sum that a tighter one among `conjuncts` implies, and says whether the
    /// bounds leave the sum a value.
    fn keep_tightest(&self, conjuncts: &mut Vec<Term>) -> bool {
        let bound = |term: Term| match &self[term] {
            Node::Atom(Comparison { terms, bound }) => Some((terms, *bound, term)),
            _ => None,
        };
        let same_sum =
            |a: &Term, b: &Term| bound(*a).zip(bound(*b)).is_some_and(|(a, b)| a.0 == b.0);
        // Most conjunctions are short guards, with each place once.
        if conjuncts.len() <= 4
            && !(1..conjuncts.len())
                .any(|at| conjuncts[..at].iter().any(|t| same_sum(t, &conjuncts[at])))
        {
            return true;
        }
        let mut bounds: Vec<_> = conjuncts.iter().filter_map(|&term| bound(term)).collect();
        bounds.sort_unstable();
        conjuncts.retain(|&term| bound(term).is_none());
        for on_sum in bounds.chunk_by(|a, b| a.0 == b.0) {
            let at_most = on_sum.iter().find(|bound| !bound.2.is_negated());
            let above = on_sum.iter().rfind(|bound| bound.2.is_negated());
            if at_most.zip(above).is_some_and(|(at_most, above)| at_most.1 <= above.1) {
                return false;
            }
            conjuncts.extend(at_most.into_iter().chain(above).map(|bound| bound.2));
        }
        conjuncts.sort_unstable();
        true
    }

    pub(crate) fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        !self.and(operands.into_iter().map(|term| !term))
    }

    pub(crate) fn next(&mut self, operand: Term) -> Term {
        if operand == Term::FALSE { operand } else { self.intern(Node::Next(operand)) }
    }

    pub(crate) fn until(&mut self, hold: Term, mut goal: Term) -> Term {
        // Before the goal is first met, it is false; and a dead marking leads nowhere.
        let hold = self.assuming(hold, !goal);
        if hold == Term::FALSE || hold == Term::DEADLOCK || self.is_eventually(goal) {
            return goal;
        }
        match self[goal] {
            _ if hold == Term::TRUE => goal = self.last_step(goal, true),
            Node::Until { hold: inner, .. } if inner == hold && !goal.is_negated() => return goal,
            _ => {}
        }
        if goal.as_constant().is_some() { goal } else { self.intern(Node::Until { hold, goal }) }
    }

    pub(crate) fn release(&mut self, release: Term, mut hold: Term) -> Term {
        let release = match self.assuming(release, hold) {
            // A run that ends needs no release.
            Term::DEADLOCK => Term::FALSE,
            release => release,
        };
        let lasts = matches!(self[hold], Node::Release { release: Term::FALSE, .. });
        if release == Term::TRUE
            || hold == Term::DEADLOCK
            || self.is_eventually(!hold)
            || (lasts && !hold.is_negated())
        {
            return hold;
        }
        if release == Term::FALSE {
            hold = !self.last_step(!hold, false);
        }
        if hold.as_constant().is_some() {
            hold
        } else {
            self.intern(Node::Release { release, hold })
        }
    }

    /// A term that equals `term` wherever `fact` holds.
    fn assuming(&mut self, term: Term, fact: Term) -> Term {
        let facts: Vec<Term> = self.conjuncts(fact).collect();
        let known = |term: Term| facts.binary_search(&term).is_ok();
        if term == fact || known(term) {
            return Term::TRUE;
        }
        if term == !fact || known(!term) {
            return Term::FALSE;
        }
        let Node::And(operands) = &self[term] else { return term };
        let rest = operands.iter().filter(|&&operand| !known(operand));
        let rest: Vec<Term> = rest.map(|&t| if known(!t) { Term::FALSE } else { t }).collect();
        self.and(rest).negate_if(term.is_negated())
    }

    /// Whether `term` is a constant or some `EF f`, and so holds wherever it can be reached.
    pub(crate) fn is_eventually(&self, term: Term) -> bool {
        match &self[term] {
            Node::True => true,
            Node::Until { hold: Term::TRUE, .. } => !term.is_negated(),
            Node::And(parts) => parts.iter().all(|&part| {
                let part = part.negate_if(term.is_negated());
                matches!(self[part], Node::Until { hold: Term::TRUE, .. }) && !part.is_negated()
            }),
            _ => false,
        }
    }

    /// Under `AF`, only the goal of `A[f U g]` matters. Under `EF`, that of `E[f U g]` too.
    fn last_step(&mut self, goal: Term, on_some_run: bool) -> Term {
        let step = |option: Term| match self[option] {
            Node::Until { goal, .. } if on_some_run && !option.is_negated() => goal,
            Node::Release { hold, .. } if option.is_negated() => !hold,
            _ => option,
        };
        let options: Vec<Term> = self.conjuncts(!goal).map(|part| step(!part)).collect();
        let reduced = self.or(options);
        if reduced == goal { goal } else { self.last_step(reduced, on_some_run) }
    }

    /// The term of any operator, reduced.
    pub(crate) fn reduced(&mut self, node: Node) -> Term {
        match node {
            Node::True => Term::TRUE,
            Node::Atom(comparison) => self.atom(comparison),
            Node::Remainder(remainder) => self.remainder(remainder),
            Node::And(operands) => self.and(operands),
            Node::Next(operand) => self.next(operand),
            Node::Until { hold, goal } => self.until(hold, goal),
            Node::Release { release, hold } => self.release(release, hold),
            Node::Control(operands) => self.control(operands[0], operands[1..].to_vec()),
            Node::Accepted(automaton) => self.accepted(&automaton),
        }
    }
}
