include!("schema.in");

fn main() {
    let _ = select(lit(1)).recursive("n", |n| n.select(|n| n.null_if(3) + 1));
}
