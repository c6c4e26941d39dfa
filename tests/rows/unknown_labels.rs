//! An enum with an `other` variant, in an old program that shares its table with a newer one.

use dsl::prelude::*;
use dsl::raw_query;

use crate::support::Db;

/// Declares the tests for one kind of enum, given its attribute.
macro_rules! kind {
    ($module:ident $(, #[$kind:meta])?) => {
        mod $module {
            use super::*;

            #[derive(SqlType, Debug, Clone, PartialEq)]
            #[dsl(rename_all = "snake_case")]
            $(#[$kind])?
            pub(super) enum Plan { Free, #[dsl(other)] Unknown(String), Paid }

            #[derive(Table, Debug, Clone, PartialEq)]
            pub(super) struct Account {
                #[dsl(primary_key)]
                pub(super) id: i64,
                #[dsl(default = Plan::Free)]
                pub(super) plan: Plan,
                pub(super) earlier: Vec<Plan>,
            }

            #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
            #[dsl(rename_all = "snake_case")]
            $(#[$kind])?
            enum LaterPlan { Free, Paid, #[dsl(rename = "Team \"A\", 1")] Team }

            #[derive(Table, Debug, Clone, PartialEq)]
            #[dsl(table = "account")]
            struct LaterAccount {
                #[dsl(primary_key)]
                id: i64,
                #[dsl(default = LaterPlan::Free)]
                plan: LaterPlan,
                earlier: Vec<LaterPlan>,
            }

            fn team() -> Plan {
                Plan::Unknown("Team \"A\", 1".into())
            }

            fn later(id: i64, plan: LaterPlan) -> LaterAccount {
                LaterAccount { id, plan, earlier: vec![LaterPlan::Free, plan] }
            }

            on_databases!(a_new_label_is_read, a_new_label_is_written_back);

            fn a_new_label_is_read(db: &mut Db) {
                db.load([later(1, LaterPlan::Paid), later(2, LaterPlan::Team)]);
                db.check_table::<Account>().unwrap();
                let all = || Account::query().order_by(|a| a.id);
                let expected = [(1, Plan::Paid), (2, team())]
                    .map(|(id, plan)| Account { id, earlier: vec![Plan::Free, plan.clone()], plan });
                assert_eq!(db.rows(all()), expected);
                assert_eq!(db.value(all().select(|a| a.plan).collect()).0, [Plan::Paid, team()]);
                assert_eq!(db.value(all().collect()).0, expected);
                assert_eq!(db.rows(all().filter(|a| a.plan.eq(team())).select(|a| a.id)), [2]);
                assert_eq!(db.rows(all().filter(|a| a.plan.is_in([Plan::Free, team()])).select(|a| a.id)), [2]);
            }

            fn a_new_label_is_written_back(db: &mut Db) {
                db.load([later(1, LaterPlan::Team), later(2, LaterPlan::Paid)]);
                let read = db.fetch_one(&Account::query().by_key(1)).unwrap();
                db.run(&Account::update().set_from(&read).by_key(2)).unwrap();
                db.run(&Account::insert([Account { id: 3, ..read }])).unwrap();
                assert_eq!(
                    db.rows(LaterAccount::query().order_by(|a| a.id)),
                    [1, 2, 3].map(|id| later(id, LaterPlan::Team))
                );
            }
        }
    };
}
kind!(text);
kind!(native, #[dsl(postgres_type = "plan")]);

on_all_engines!(text_takes_any_label);
on_databases!(a_postgres_type_has_only_the_named_labels);

fn text_takes_any_label(db: &mut Db) {
    use text::{Account, Plan};
    let account = |id, plan| Account {
        id,
        plan,
        earlier: Vec::new(),
    };
    let unknown = |label: &str| Plan::Unknown(label.into());
    db.load([
        account(1, unknown("unknown")),
        account(2, unknown("Free")),
        account(3, unknown("free")),
    ]);
    assert_eq!(
        db.rows(Account::query().order_by(|a| a.id).select(|a| a.plan)),
        [unknown("unknown"), unknown("Free"), Plan::Free]
    );
}

fn a_postgres_type_has_only_the_named_labels(db: &mut Db) {
    use native::{Account, Plan};
    db.create_table::<Account>().unwrap();
    let account = Account {
        id: 1,
        plan: Plan::Unknown("unknown".into()),
        earlier: Vec::new(),
    };
    let is_postgres = db.dialect() == Dialect::Postgres;
    assert_eq!(db.run(&Account::insert([account])).is_err(), is_postgres);
    if is_postgres {
        assert_eq!(
            db.fetch_one(&raw_query::<String>(
                "SELECT ENUM_RANGE(NULL::plan)::TEXT",
                ()
            ))
            .unwrap(),
            "{free,paid}"
        );
    }
}
