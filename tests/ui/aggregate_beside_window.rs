include!("schema.in");

fn main() {
    let _ = User::query().select(|u| (u.age.max(), rank().over(window())));
}
