//! Strongly connected components.

use alloc::vec;
use alloc::vec::Vec;

/// For each node of a graph, one node of its strongly connected component, by Kosaraju's method.
pub(crate) fn components(nodes: usize, mut edges: Vec<(usize, usize)>) -> Vec<usize> {
    let leaving = |edges: &[(usize, usize)], node: usize| edges.partition_point(|e| e.0 < node);
    edges.sort_unstable();
    let (mut is_open, mut finished, mut path) = (vec![false; nodes], Vec::new(), Vec::new());
    for &(root, _) in &edges {
        if !core::mem::replace(&mut is_open[root], true) {
            path.push((root, leaving(&edges, root)));
        }
        while let Some((node, next)) = path.pop() {
            let Some(&(_, target)) = edges.get(next).filter(|edge| edge.0 == node) else {
                finished.push(node);
                continue;
            };
            path.push((node, next + 1));
            if !core::mem::replace(&mut is_open[target], true) {
                path.push((target, leaving(&edges, target)));
            }
        }
    }
    edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
    edges.sort_unstable();
    let (mut component, mut pending): (Vec<usize>, _) = ((0..nodes).collect(), Vec::new());
    for root in finished.into_iter().rev() {
        pending.push(root);
        while let Some(node) = pending.pop() {
            if core::mem::take(&mut is_open[node]) {
                component[node] = root;
                let sources = edges[leaving(&edges, node)..].iter().take_while(|e| e.0 == node);
                pending.extend(sources.map(|edge| edge.1));
            }
        }
    }
    component
}
