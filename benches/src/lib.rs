//! What the benchmarks share: generated inputs, the paper's own algorithms, and ways to measure.

pub mod generate;
pub mod measure;
pub mod models;
pub mod paper;
