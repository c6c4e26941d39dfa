include!("schema.in");

fn main() {
    let _ = User::query().select(|u| rank().over(window().partition_by(u.age.max())));
}
