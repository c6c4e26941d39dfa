//! Runs one part of the benchmarks, named by its argument.

mod compile;
mod fetch;
mod forms;
mod insert;
mod render;
mod rewrites;
mod scaling;
mod stream;
mod structs;
mod tpch;
mod update;

fn main() {
    match std::env::args()
        .skip(1)
        .collect::<Vec<_>>()
        .iter()
        .map(String::as_str)
        .collect::<Vec<_>>()[..]
    {
        ["render"] => render::times(),
        ["instructions"] => render::instructions(),
        ["repeat", library, shape, times] => render::repeat(
            library.parse().unwrap(),
            shape.parse().unwrap(),
            times.parse().unwrap(),
        ),
        ["fetch"] => fetch::run(),
        ["insert"] => insert::run(),
        ["forms"] => forms::run(),
        ["update"] => update::run(),
        ["release"] => compile::beside_release(),
        ["structs"] => structs::run(),
        ["tpch"] => tpch::run(),
        ["stream"] => stream::run(),
        ["rewrites"] => rewrites::run(),
        ["scaling"] => scaling::run(),
        ["compile"] => compile::run(),
        _ => panic!("see benches/run.sh for the parts"),
    }
}
