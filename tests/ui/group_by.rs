include!("schema.in");

fn main() {
    let _ = Sale::query().group_by(|s| s.user_id);
}
