//! The `tracing` span of each statement.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Once;

use dsl::prelude::*;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::support::Db;

on_all_engines!(a_read_has_its_text_and_rows);
on_databases!(
    a_write_has_its_count_or_its_error,
    a_call_that_runs_out_of_time_has_an_error,
    a_slow_statement_gives_a_warning_with_its_place
);

type Fields = BTreeMap<&'static str, String>;

thread_local!(static SPANS: RefCell<Option<Vec<Fields>>> = const { RefCell::new(None) });

thread_local!(static WARNINGS: RefCell<Vec<Fields>> = const { RefCell::new(Vec::new()) });

/// Tests run at once, so each sees the spans of its own thread.
struct Recorder;

fn record(fields: &mut Fields) -> impl FnMut(&Field, &dyn Debug) {
    |field, value| {
        drop(fields.insert(
            field.name(),
            format!("{value:?}").trim_matches('"').to_owned(),
        ))
    }
}

impl<S: tracing::Subscriber> Layer<S> for Recorder {
    fn on_new_span(&self, span: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
        SPANS.with_borrow_mut(|spans| {
            if let Some(spans) = spans.as_mut().filter(|_| span.metadata().target() == "dsl") {
                span.record(&mut record(spans.push_mut(Fields::new())));
            }
        });
    }

    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        if event.metadata().target() == "dsl" && *event.metadata().level() == tracing::Level::WARN {
            let _ = WARNINGS.try_with(|warnings| {
                event.record(&mut record(warnings.borrow_mut().push_mut(Fields::new())))
            });
        }
    }

    fn on_record(&self, _: &Id, values: &Record<'_>, _: Context<'_, S>) {
        // A span may close while its thread ends.
        let _ = SPANS.try_with(|spans| {
            if let Some(last) = spans
                .borrow_mut()
                .as_mut()
                .and_then(|spans| spans.last_mut())
            {
                values.record(&mut record(last));
            }
        });
    }
}

/// The one span that some work makes.
#[track_caller]
fn span_of(work: impl FnOnce()) -> Fields {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Recorder))
            .unwrap()
    });
    SPANS.set(Some(Vec::new()));
    work();
    let [span] = SPANS.take().unwrap().try_into().unwrap();
    assert!(
        span.values().all(|value| !value.contains("hunter")),
        "{span:?}"
    );
    span
}

#[derive(Table)]
struct Login {
    #[dsl(unique)]
    password: String,
}

fn login(number: i32) -> Login {
    Login {
        password: format!("hunter{number}"),
    }
}

fn a_read_has_its_text_and_rows(db: &mut Db) {
    db.load((1..=3).map(login));
    let query = Login::query().filter(|l| l.password.ne("hunter2"));
    let fetched = span_of(|| drop(db.fetch_all(&query).unwrap()));
    assert_eq!(fetched, span_of(|| db.stream(&query, drop).unwrap()));
    assert!(
        db.dialect()
            .to_string()
            .eq_ignore_ascii_case(&fetched["db.system.name"]),
        "{fetched:?}"
    );
    assert!(fetched["db.query.text"].contains("login"));
    assert_eq!(
        [
            &fetched["db.operation.name"],
            &fetched["db.response.returned_rows"]
        ],
        ["SELECT", "2"]
    );
    assert_eq!(
        [&fetched["otel.name"], &fetched["db.collection.name"]],
        ["SELECT login", "login"]
    );
    assert!(!fetched.contains_key("error.type"));
}

fn a_write_has_its_count_or_its_error(db: &mut Db) {
    db.load([login(1)]);
    let insert = Login::insert([login(2)]);
    let done = span_of(|| assert_eq!(db.run(&insert).unwrap(), 1));
    assert_eq!(
        [
            &done["otel.name"],
            &done["db.collection.name"],
            &done["db.response.affected_rows"]
        ],
        ["INSERT login", "login", "1"]
    );
    let failed = span_of(|| drop(db.run(&insert).unwrap_err()));
    assert_eq!(
        [&failed["error.type"], &failed["otel.status_code"]],
        ["UniqueViolation", "ERROR"]
    );
}

fn a_call_that_runs_out_of_time_has_an_error(db: &mut Db) {
    use dsl::database::Executor;
    let handle =
        db.pool(dsl::Database::options().statement_timeout(std::time::Duration::from_millis(50)));
    let numbers = || dsl::series(1, 3000_i64);
    let endless = numbers()
        .cross_join(numbers())
        .cross_join(numbers())
        .select(|(a, b, c)| (a + b + c).sum());
    let span = span_of(|| drop(crate::support::block_on(handle.fetch_one(&endless)).unwrap_err()));
    assert_eq!(
        [&span["error.type"], &span["otel.status_code"]],
        ["Timeout", "ERROR"]
    );
}

fn a_slow_statement_gives_a_warning_with_its_place(db: &mut Db) {
    use std::time::Duration;
    let patient = db.pool(dsl::Database::options().slow_after(Duration::from_secs(600)));
    let strict = dsl::Database::options()
        .slow_after(Duration::ZERO)
        .with_pool(patient.clone());
    db.load([login(1)]);
    let (logins, count_line) = (Login::query(), line!());
    let (delete, delete_line) = (Login::delete(), line!());
    let count = logins.filter(|l| l.password.eq("hunter1")).count();
    let delete = delete.filter(|l| l.password.eq("hunter2"));
    WARNINGS.take();
    span_of(|| {
        assert_eq!(
            crate::support::block_on(patient.fetch_one(&count)).unwrap(),
            1
        )
    });
    assert!(WARNINGS.take().is_empty());
    crate::support::block_on(async {
        strict.fetch_one(&count).await.unwrap();
        strict.run(&delete).await.unwrap();
    });
    let warnings: [Fields; 2] = WARNINGS.take().try_into().unwrap();
    for (warning, (start, line)) in warnings
        .iter()
        .zip([("SELECT", count_line), ("DELETE", delete_line)])
    {
        assert!(
            warning["db.query.text"].starts_with(start)
                && !format!("{warning:?}").contains("hunter"),
            "{warning:?}"
        );
        assert_eq!(
            (
                warning["code.file.path"].as_str(),
                &warning["code.line.number"]
            ),
            (file!(), &line.to_string())
        );
    }
}
