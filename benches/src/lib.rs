//! The work that the benchmarks give to this library and to its peers.

pub mod databases;
pub mod measure;
pub mod scaled;
pub mod shapes;
