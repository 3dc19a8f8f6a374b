//! What runs without a heap. The `svs` crate tests monitors against the solver.

mod fixed_set;
mod version_1;
mod version_2;
mod version_3;
