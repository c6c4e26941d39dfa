include!("schema.in");

fn main() {
    let _ = User::query().filter(|u| (u.name, u.age).gt_row(("Ann", "31")));
}
