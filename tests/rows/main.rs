//! Rows on real engines. Each test body runs on every engine that it applies to.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod analysis;
mod array_searches;
mod arrays;
mod batches;
mod cache;
mod clock;
mod collations;
mod comments;
mod constraints;
mod ctes;
#[cfg(feature = "datafusion")]
mod datafusion_files;
mod dates;
mod derives;
mod every_use;
mod explain;
mod expressions;
mod extremes;
mod fixtures;
mod grouping;
mod handle;
mod indexes;
#[cfg(feature = "servers")]
mod interrupted;
mod joins;
mod json;
mod named_types;
mod names;
mod nested;
mod null_if;
mod operands;
mod others_tables;
mod own_sql;
mod paging;
mod partitions;
mod prepared;
mod raw;
mod recursion;
mod round_trips;
#[cfg(feature = "servers")]
mod servers;
#[cfg(feature = "servers")]
mod sessions;
mod set_operations;
mod size;
mod spans;
mod stored_forms;
mod stored_numbers;
mod subqueries;
mod text;
mod tpch;
mod unknown_labels;
mod windows;
mod writes;
