//! Rows on real engines. Each test body runs on every engine that it applies to.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod analysis;
mod arrays;
mod cache;
mod clock;
mod collations;
mod constraints;
mod cte_faults;
#[cfg(feature = "datafusion")]
mod datafusion_files;
mod dates;
mod derives;
mod engine_faults;
mod every_use;
mod explain;
mod expressions;
mod fixtures;
mod foreign_schemas;
mod group_key_faults;
mod handle;
mod indexes;
#[cfg(feature = "servers")]
mod interrupted;
mod join_key_faults;
mod joins;
mod json;
mod named_types;
mod names;
mod nested;
mod null_if_faults;
mod others_tables;
mod own_sql;
mod paging;
mod planner_faults;
mod prepared;
mod raw;
mod recursion;
mod reports;
mod round_trips;
mod search_faults;
#[cfg(feature = "servers")]
mod servers;
#[cfg(feature = "servers")]
mod sessions;
mod size;
mod spans;
mod stored_forms;
mod stored_numbers;
mod subqueries;
mod subquery_faults;
mod text;
mod tpch;
mod window_faults;
mod writes;
