include!("schema.in");

#[derive(Row)]
struct Spend {
    id: i64,
    total: i64,
}

#[derive(Row)]
struct Report {
    name: String,
    spend: Option<Spend>,
}

fn main() {
    let _ = User::query()
        .left_join(Sale::query(), |(u, s)| s.user_id.eq(u.id))
        .select(|(u, s)| ReportExprs { name: u.name, spend: SpendExprs { id: s.id, total: s.total } });
}
