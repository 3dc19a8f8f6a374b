//! From brackets to facts.

use super::evaluation::Evaluation;
use crate::budget::{Meter, Metered};
use crate::check::shared::Facts;
use crate::engines::{Engine, Side};
use crate::formula::{Node, Term, Terms};
use crate::hash::HashSet;
use crate::structure::Structure;

/// With more questions than this, rewriting the root after each of them would cost too much.
const FEW_QUESTIONS: usize = 16;
/// The test for reversibility costs about as much as one `EF`, and is made if it may save this many.
const MANY_EVENTUALLIES: usize = 8;
/// Testing whether a term is constant takes a walk down the universe. While terms times places stay
/// below this, every term is tested; otherwise only temporal ones and their operands.
const CHEAP_TESTS: usize = 200_000;

impl Evaluation<'_> {
    /// Narrows the brackets under `root`, and says whether something new went into `facts`. If the
    /// budget runs out, the next call goes on from the same term.
    pub(super) fn learn(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        facts: &mut Facts,
        meter: &Meter,
    ) -> Metered<bool> {
        self.test_reversible(structure, terms, root, meter)?;
        let mut questions = terms.questions(root);
        questions.sort_by_key(|&question| terms.depth(question));
        let mut learnt = false;
        for &question in &questions {
            if self.learn_from(structure, terms, question, facts, meter)? {
                learnt = true;
                if questions.len() <= FEW_QUESTIONS || facts.settles(terms, root, question) {
                    break;
                }
            }
        }
        Ok(learnt)
    }

    /// In a reversible net each `EF` is constant.
    fn test_reversible(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<()> {
        let eventually = |term: &Term| matches!(terms[*term], Node::Until { hold: Term::TRUE, .. });
        if self.is_reachable_set
            && self.is_reversible.is_none()
            && terms.below(root).into_iter().filter(eventually).count() >= MANY_EVENTUALLIES
        {
            let (diagram, inside) = (&mut self.diagram, &self.refinement.universe.inside);
            let start = diagram.singleton(&structure.start.marking, meter)?;
            let back =
                diagram.saturate(&start, inside, &structure.transitions, Side::Possible, meter)?;
            self.is_reversible = Some(diagram.is_subset(inside, &back, meter)?);
        }
        Ok(())
    }

    /// Works up to `question` until a term proves constant or the initial marking is decided, and
    /// says whether either happened.
    fn learn_from(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        question: Term,
        facts: &mut Facts,
        meter: &Meter,
    ) -> Metered<bool> {
        let below = terms.below(question);
        let tests_all = below.len().saturating_mul(structure.net.places().len()) < CHEAP_TESTS;
        let mut feeds_operator = HashSet::default();
        for &term in below.iter().filter(|&&term| terms.depth(term) > 0) {
            feeds_operator.extend(terms[term].operands().map(Term::positive).chain([term]));
        }
        let mut learnt = false;
        for term in below {
            // A wide state formula may have hundreds of constant parts, so they are all found before it is rewritten.
            if learnt && terms.depth(term) > 0 {
                return Ok(true);
            }
            // The initial marking reaches each marking of the reachable set.
            if let Node::Until { hold: Term::TRUE, goal } = terms[term]
                && (term == question || self.is_reversible == Some(true))
                && self.is_reachable_set
                && let Some(certain) = self.certain(goal)
                && !self.diagram.is_subset(&self.refinement.universe.inside, &!certain, meter)?
            {
                if self.is_reversible == Some(true) {
                    facts.always(term, true);
                } else {
                    facts.initially(term, true);
                }
                return Ok(true);
            }
            self.narrow(structure, terms, term, meter)?;
            let tested = term != Term::TRUE && (tests_all || feeds_operator.contains(&term));
            for claim in [term, !term].into_iter().filter(|_| tested) {
                if let Some(certain) = self.certain(claim)
                    && self.diagram.is_subset(&self.refinement.universe.inside, &certain, meter)?
                {
                    facts.always(claim, true);
                    learnt = true;
                    break;
                }
            }
        }
        let value = self.value(question, &structure.start.marking);
        if let Some(value) = value {
            facts.initially(question, value);
        }
        Ok(learnt || value.is_some())
    }
}
