//! `check`, `max_length`, and references to a key that is not the primary one.

use dsl::ErrorKind;
use dsl::prelude::*;

use crate::support::Db;

on_databases!(
    a_row_must_meet_its_checks_and_its_lengths,
    a_reference_follows_the_key_that_it_names
);

fn a_row_must_meet_its_checks_and_its_lengths(db: &mut Db) {
    #[derive(Table)]
    #[dsl(check = "starts < ends")]
    struct Booking {
        #[dsl(check = "starts >= 0")]
        starts: i32,
        ends: i32,
        #[dsl(max_length = 3, index)]
        title: Option<String>,
        #[dsl(max_length = 2000, index)]
        note: Option<String>,
    }
    db.create_table::<Booking>().unwrap();
    db.check_table::<Booking>().unwrap();
    let mut book = |starts, ends, title: &str| {
        let row = Booking {
            starts,
            ends,
            title: Some(title.to_owned()),
            note: Some("😀".repeat(2000)),
        };
        db.run(&Booking::insert([row]))
            .map_err(|error| error.kind())
    };
    assert_eq!(book(0, 1, "😀é3"), Ok(1));
    assert_eq!(
        [book(1, 1, ""), book(-1, 1, "")],
        [Err(ErrorKind::CheckViolation); 2]
    );
    assert_eq!(book(0, 1, "four"), Err(ErrorKind::InvalidValue));
    assert_eq!(
        db.rows(Booking::query().select(|b| b.title)),
        [Some("😀é3".to_owned())]
    );
}

fn a_reference_follows_the_key_that_it_names(db: &mut Db) {
    #[derive(Table)]
    #[dsl(unique(region, number))]
    struct Org {
        #[dsl(primary_key)]
        id: i64,
        #[dsl(unique, rename = "handle")]
        slug: String,
        number: i32,
        region: i64,
    }
    #[derive(Table)]
    struct Member {
        #[dsl(references = Org, to = slug, on_delete = "cascade")]
        org: String,
    }
    #[derive(Table)]
    #[dsl(references(table = Org, by = (area, code), to = (region, number)))]
    struct Office {
        code: i32,
        area: i64,
    }
    db.load(
        [(1, "a", 5, 6), (2, "b", 6, 5)].map(|(id, slug, number, region)| Org {
            id,
            slug: slug.into(),
            number,
            region,
        }),
    );
    db.load([Member { org: "b".into() }]);
    db.load([Office { code: 5, area: 6 }]);
    db.check_table::<Member>()
        .and(db.check_table::<Office>())
        .unwrap();
    let counts = Org::query().select(|o| {
        (
            o.id,
            Member::belonging_to(o).count(),
            Office::belonging_to(o).count(),
        )
    });
    assert_eq!(db.sorted(counts), [(1, 0, 1), (2, 1, 0)]);
    let orphan = db.run(&Member::insert([Member { org: "c".into() }]));
    assert_eq!(orphan.unwrap_err().kind(), ErrorKind::ForeignKeyViolation);
}
