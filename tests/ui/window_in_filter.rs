include!("schema.in");

fn main() {
    let _ = User::query().filter(|_| row_number().over(window()).eq(1));
}
