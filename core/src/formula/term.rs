//! Formulas as the engines see them: shared subformulas, few operators, and free negation.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Index, Not};

use super::node::Lookahead;
use super::{Comparison, Node, Operators};
use crate::budget::{Meter, Metered};
use crate::hash::{HashMap, HashSet};

/// A [`Node`] of a [`Terms`] table, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);
    /// `!EX true`.
    pub(crate) const DEADLOCK: Self = Self(3);

    pub(crate) const fn constant(value: bool) -> Self {
        Self(!value as u32)
    }

    pub(crate) const fn as_constant(self) -> Option<bool> {
        if self.0 < 2 { Some(self.0 == 0) } else { None }
    }

    pub(crate) const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) const fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    pub(crate) const fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }

    pub(crate) const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its image with its sign, given the images of terms without theirs.
    pub(crate) fn image(self, images: &Memo<Self>) -> Self {
        images[&self.positive()].negate_if(self.is_negated())
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

/// A walk that passes no more terms than this gains nothing by remembering them.
const SMALL_TREE: u32 = 64;

/// A term is *highly shared* if a walk passes the entries of its table more often than this.
const MOST_VISITS: usize = 64;

struct Entry {
    node: Node,
    depth: u32,
    /// How many terms it has when written out as a tree, up to `u32::MAX`.
    tree_size: u32,
    is_highly_shared: bool,
    has_fixpoint: bool,
    operators: Operators,
}

/// What a walk has found for each term, which keeps it linear however much is shared.
pub(crate) type Memo<T> = HashMap<Term, T>;

/// A table in which equal subformulas are one entry. An operand comes before its users.
pub(crate) struct Terms {
    nodes: Vec<Entry>,
    index: HashMap<Node, Term>,
    bytes: usize,
    /// The entries, and the operands of all of them.
    size: usize,
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.index()].node
    }
}

impl Terms {
    pub(crate) fn new() -> Self {
        let mut terms = Self { nodes: Vec::new(), index: HashMap::default(), bytes: 0, size: 0 };
        terms.intern(Node::True);
        terms.intern(Node::Next(Term::TRUE));
        terms
    }

    /// About how much heap the table holds, with what a checker keeps for each term.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Fails unless the table fits in the budget, and lets the meter allow for its size.
    pub(crate) fn account(&self, meter: &Meter) -> Metered<()> {
        meter.note_formula_size(self.size);
        meter.fits(self.bytes)
    }

    /// How deep the temporal operators nest; 0 for a property of the marking alone.
    pub(crate) fn depth(&self, term: Term) -> u32 {
        self.nodes[term.index()].depth
    }

    /// Whether it uses a temporal operator other than `EX`.
    pub(crate) fn has_fixpoint(&self, term: Term) -> bool {
        self.nodes[term.index()].has_fixpoint
    }

    /// The operators that it uses.
    pub(crate) fn operators(&self, term: Term) -> Operators {
        self.nodes[term.index()].operators
    }

    pub(crate) fn uses_only(&self, term: Term, known: Operators) -> bool {
        known.includes(self.operators(term))
    }

    /// Whether a recursion into its operands needs a [`Memo`].
    #[inline]
    pub(crate) fn needs_memo(&self, term: Term) -> bool {
        self.nodes[term.index()].tree_size > SMALL_TREE
    }

    /// Whether it is far larger as a tree than in the table, as a long chain of `<->` is. A guess
    /// that is made in each marking, with no memo, must not look into such a term.
    #[inline]
    pub(crate) fn is_highly_shared(&self, term: Term) -> bool {
        self.nodes[term.index()].is_highly_shared
    }

    /// Frees what only serves to enter more terms. On a device that is a tenth of the solver's heap.
    pub(crate) fn into_finished(mut self) -> Self {
        self.nodes.shrink_to_fit();
        Self { index: HashMap::default(), ..self }
    }

    pub(super) fn intern(&mut self, node: Node) -> Term {
        if let Some(&term) = self.index.get(&node) {
            return term;
        }
        let term = Term((self.nodes.len() as u32) << 1);
        let properties = node.properties();
        let (mut depth, mut tree_size, mut operands) = (0, 1u32, 0);
        let mut has_fixpoint = properties.lookahead == Lookahead::Fixpoint;
        let mut operators = properties.operator;
        for operand in node.operands() {
            let entry = &self.nodes[operand.index()];
            depth = depth.max(entry.depth);
            tree_size = tree_size.saturating_add(entry.tree_size);
            has_fixpoint |= entry.has_fixpoint;
            operators = operators.with(entry.operators);
            operands += 1;
        }
        let own = match &node {
            Node::Atom(comparison) => 32 * comparison.terms.len(),
            Node::Accepted(automaton) => 2 * automaton.bytes(),
            _ => 0,
        };
        self.bytes += 4 * size_of::<Node>() + own + 8 * operands;
        self.size += 1 + operands;
        self.nodes.push(Entry {
            node: node.clone(),
            depth: depth + u32::from(properties.lookahead > Lookahead::None),
            tree_size,
            is_highly_shared: tree_size == u32::MAX || tree_size as usize / MOST_VISITS > self.size,
            has_fixpoint,
            operators,
        });
        self.index.insert(node, term);
        term
    }

    /// Every node that `root` uses, itself included: without sign, operands first.
    pub(crate) fn below(&self, root: Term) -> Vec<Term> {
        let (mut found, mut seen) = (vec![root.positive()], HashSet::default());
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            found.extend(self[term].operands().map(Term::positive).filter(|&t| seen.insert(t)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The temporal terms, without sign, that `root` joins with `!` and `&&` alone.
    pub(crate) fn questions(&self, root: Term) -> Vec<Term> {
        let (mut pending, mut found, mut seen) = (vec![root], Vec::new(), HashSet::default());
        while let Some(term) = pending.pop() {
            match &self[term] {
                _ if self.depth(term) == 0 => {}
                Node::And(_) if self.needs_memo(term) && !seen.insert(term.positive()) => {}
                Node::And(operands) => pending.extend(operands),
                _ => found.push(term.positive()),
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The term of a temporal operator, not reduced.
    pub(crate) fn as_given(&mut self, operator: Node) -> Term {
        self.intern(operator)
    }

    /// The comparisons that `root` uses.
    pub(crate) fn atoms(&self, root: Term) -> impl Iterator<Item = &Comparison> {
        self.below(root).into_iter().filter_map(|term| match &self[term] {
            Node::Atom(comparison) => Some(comparison),
            _ => None,
        })
    }
}
