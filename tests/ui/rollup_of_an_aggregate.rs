include!("schema.in");

fn main() {
    let _ = User::query().select(|u| dsl::rollup((u.name, count())));
}
