//! A type that no driver knows: PostgreSQL's `macaddr`, which is text elsewhere.

use dsl::prelude::*;
use dsl::{BoxError, Dialect, SqlType};

use crate::support::Db;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Mac(String);

impl SqlType for Mac {
    type Repr = String;
    const POSTGRES_TYPE: Option<&'static str> = Some("macaddr");

    fn to_repr(&self) -> String {
        self.0.clone()
    }

    fn from_repr(text: String) -> Result<Self, BoxError> {
        Ok(Self(text))
    }
}

#[derive(Table, Debug, Clone, PartialEq)]
struct Device {
    id: i64,
    address: Mac,
}

fn device(id: i64) -> Device {
    Device {
        id,
        address: Mac(format!("08:00:2b:01:{:02x}:{:02x}", id / 256, id % 256)),
    }
}

on_all_engines!(a_named_type_is_stored_and_compared);

fn a_named_type_is_stored_and_compared(db: &mut Db) {
    // So many rows go to PostgreSQL as arrays.
    db.load((0..600).map(device));
    let address = |id| device(id).address;
    assert_eq!(
        db.rows(Device::query().filter(|d| d.address.eq(address(300)))),
        [device(300)]
    );
    let listed = Device::query().filter(|d| d.address.is_in([address(1), address(599)]));
    assert_eq!(db.sorted(listed.select(|d| d.id)), [1, 599]);
    assert_eq!(db.value(lit(address(7))), address(7));
    if db.dialect() != Dialect::DataFusion {
        db.check_table::<Device>().unwrap();
    }
    if db.dialect() == Dialect::Postgres {
        let stored = Device::query()
            .select(|d| raw::<String>("pg_typeof({})::TEXT", (d.address,)))
            .distinct();
        assert_eq!(db.rows(stored), ["macaddr"]);
    }
}
