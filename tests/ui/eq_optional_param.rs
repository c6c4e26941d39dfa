include!("schema.in");

fn main() {
    let _ = prepare(|boss: Param<Option<UserId>>| User::query().filter(|u| u.boss.eq(boss)));
}
