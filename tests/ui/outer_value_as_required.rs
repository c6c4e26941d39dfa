include!("schema.in");

#[derive(Row)]
struct Spend {
    total: i64,
}

fn main() {
    let _ = User::query()
        .left_join(Sale::query(), |(u, s)| s.user_id.eq(u.id))
        .select(|(_, s)| SpendExprs { total: s.total });
}
