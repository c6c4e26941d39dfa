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
        .join(Sale::query(), |(u, .., s)| s.user_id.eq(u.id))
        .select(|(u, ..)| u.name);
}
