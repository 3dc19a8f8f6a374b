//! Seeded inputs of any size.

use fastrand::Rng;
use svs_core::{Formula, Net, SymbolicVector, SymbolicVectorSet, Vector};

/// Random markings of `places` places, padded to `N`, with up to `most` tokens in each.
pub fn markings<const N: usize>(
    seed: u64,
    count: usize,
    places: usize,
    most: u32,
) -> Vec<Vector<N>> {
    let mut rng = Rng::with_seed(seed);
    let mut tokens = move |place| if place < places { rng.u32(..=most) } else { 0 };
    (0..count).map(|_| Vector::new(std::array::from_fn(&mut tokens))).collect()
}

/// Random symbolic vectors like those of a fixpoint on a net that keeps its tokens: each needs
/// `tokens` of them, spread at random, and has up to two excludes that ask for a few more.
pub fn vectors<const N: usize>(seed: u64, tokens: u32) -> impl Iterator<Item = SymbolicVector<N>> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || {
        let mut include = [0; N];
        (0..tokens).for_each(|_| include[rng.usize(..N)] += 1);
        let mut exclude = vec![include; rng.usize(..=2)];
        for bound in &mut exclude {
            for _ in 0..rng.u32(1..=2) {
                bound[rng.usize(..N)] += rng.u32(1..=3);
            }
        }
        SymbolicVector::new(include, exclude)
    })
}

/// The first union of [`vectors`] whose canonical form has `len` vectors or more.
pub fn set<const N: usize>(seed: u64, len: usize, tokens: u32) -> SymbolicVectorSet<N> {
    let (mut set, mut vectors) = (SymbolicVectorSet::new(), vectors(seed, tokens));
    for _ in 0..10 * len {
        set.extend(vectors.by_ref().take(1 + len.saturating_sub(set.len()) / 20));
        if set.len() >= len {
            return set.clone();
        }
    }
    panic!("{N} places of {tokens} tokens give no set of {len} vectors");
}

/// A net and a question about it.
pub struct Problem {
    /// The net.
    pub net: Net,
    /// The question.
    pub formula: Formula,
}

/// Two processes and a lock. Can both be inside at once?
pub fn mutex() -> Problem {
    let mut net = Net::builder();
    let [idle_a, idle_b, lock, a, b] =
        ["idle_a", "idle_b", "lock", "a", "b"].map(|name| net.place(name, 0));
    for (idle, inside) in [(idle_a, a), (idle_b, b)] {
        net.transition("enter").takes(idle, 1).takes(lock, 1).gives(inside, 1);
        net.transition("leave").takes(inside, 1).gives(idle, 1).gives(lock, 1);
    }
    Problem {
        net: net.build().expect("a net"),
        formula: Formula::ef(a.at_least(1) & b.at_least(1)),
    }
}

/// Tokens go round a ring of `places` places. Can `tokens` of them gather in the first?
pub fn ring(places: usize, tokens: u32) -> Problem {
    let mut net = Net::builder();
    let places: Vec<_> = (0..places).map(|index| net.place(format!("p{index}"), 0)).collect();
    for (index, &place) in places.iter().enumerate() {
        let next = places[(index + 1) % places.len()];
        net.transition(format!("t{index}")).takes(place, 1).gives(next, 1);
    }
    let net = net.build().expect("a ring is a net");
    Problem { net, formula: Formula::ef(places[0].at_least(tokens)) }
}

/// A line of `places` buffers that starts empty, and whose last nothing empties. Must the first
/// ones all run dry with a token in the last? It takes the draining rules to tell.
pub fn line(places: usize) -> Problem {
    let mut net = Net::builder();
    let places: Vec<_> = (0..places).map(|index| net.place(format!("p{index}"), 0)).collect();
    for (index, pair) in places.windows(2).enumerate() {
        net.transition(format!("t{index}")).takes(pair[0], 1).gives(pair[1], 1);
    }
    let delivered = Formula::Deadlock & places[places.len() - 1].at_least(1);
    Problem { net: net.build().expect("a line is a net"), formula: Formula::af(delivered) }
}

/// `net` with a capacity on each place.
pub fn with_capacity(net: &Net, capacity: u32) -> Net {
    let mut copy = net.to_builder();
    for place in net.places() {
        copy.capacity(place, capacity).tokens(place, 0);
    }
    copy.build().expect("an empty marking is within any capacity")
}
