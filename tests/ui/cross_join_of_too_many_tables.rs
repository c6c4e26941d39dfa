include!("schema.in");

fn main() {
    let _ = User::query()
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query())
        .cross_join(Sale::query());
}
