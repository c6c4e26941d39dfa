//! Files, through DataFusion.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use dsl::cache::{Cache, Through};
use dsl::datafusion::prelude::SessionContext;
use dsl::datafusion::{DateOrder, DecimalMark, Executor, FileOptions};
use dsl::prelude::*;
use dsl::{BoxError, Fetch, RowStream};

use crate::errors::failure;

#[derive(Table, Debug, PartialEq)]
struct Reading {
    id: i64,
    place: Option<String>,
    level: f64,
    day: NaiveDate,
}

const CSV: &str = "id,place,level,day\n1,Café,1234.5,2024-02-01\n2,,0.25,2024-03-04\n";

fn readings() -> Vec<Reading> {
    let reading = |id, place: Option<&str>, level, day: &str| Reading {
        id,
        place: place.map(String::from),
        level,
        day: day.parse().unwrap(),
    };
    vec![
        reading(1, Some("Café"), 1234.5, "2024-02-01"),
        reading(2, None, 0.25, "2024-03-04"),
    ]
}

fn in_order() -> SelectBuilder<Reading> {
    Reading::query().order_by(|r| r.id)
}

fn save(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    std::fs::write(&path, content).unwrap();
    path
}

fn register<T: Table>(
    context: &impl Executor,
    path: PathBuf,
) -> impl Future<Output = dsl::Result<()>> + Send {
    context.register_file::<T>(path)
}

fn rows<C: Executor, Q: Fetch>(
    context: &C,
    query: &Q,
) -> impl Future<Output = dsl::Result<Vec<Q::Row>>> + Send {
    <C as Executor>::fetch_all::<Q>(context, query)
}

/// Only compiled, which leaves open whether files can be written.
fn _run<C: Executor, W: dsl::Run>(
    context: &C,
    write: &W,
) -> impl Future<Output = dsl::Result<u64>> + Send {
    context.run::<W>(write)
}

#[tokio::test]
async fn csv_and_json() -> Result<(), BoxError> {
    let folder = tempfile::tempdir()?;
    let json = r#"[{"id": 1, "place": "Café", "level": 1234.5, "day": "2024-02-01"},
        {"id": 2, "place": null, "level": 0.25, "day": "2024-03-04"}]"#;
    for (name, content) in [("readings.csv", CSV), ("readings.json", json)] {
        let context = SessionContext::new();
        register::<Reading>(&context, save(folder.path(), name, content)).await?;
        assert_eq!(rows(&context, &in_order()).await?, readings());
        assert_eq!(context.fetch_one(&Reading::query().count()).await?, 2);
        let absent = Reading::query().filter(|r| r.id.eq(3));
        assert_eq!(context.fetch_optional(&absent).await?, None);

        let mut stream: RowStream<'_, Reading> = context.fetch_stream(&in_order()).await?;
        for reading in readings() {
            assert_eq!(stream.next().await.transpose()?, Some(reading));
        }
        assert!(stream.next().await.is_none());
    }
    Ok(())
}

#[tokio::test]
async fn each_option() -> Result<(), BoxError> {
    let (folder, scratch) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let european: &[u8] =
        b"id:place:level:day\n1:Caf\xE9:1.234,5:01/02/2024\n2:N/A:0,25:04/03/2024\n";
    let american: &[u8] =
        b"id:place:level:day\n1:Caf\xE9:1,234.5:02/01/2024\n2:N/A:0.25:03/04/2024\n";
    let options: FileOptions = FileOptions::new()
        .encoding("windows-1252")
        .delimiter(b':')
        .null_text("N/A")
        .scratch_folder(scratch.path());
    for (content, mark, order) in [
        (european, DecimalMark::Comma, DateOrder::DayFirst),
        (american, DecimalMark::Point, DateOrder::MonthFirst),
    ] {
        let (context, path) = (
            SessionContext::new(),
            save(folder.path(), "readings.txt", content),
        );
        let options = options.clone().decimal_mark(mark).date_order(order);
        context
            .register_file_with::<Reading>(&path, options)
            .await?;
        assert_eq!(context.fetch_all(&in_order()).await?, readings());
    }
    Ok(())
}

#[tokio::test]
async fn a_value_that_does_not_fit() -> Result<(), BoxError> {
    let (folder, context) = (tempfile::tempdir()?, SessionContext::new());
    let path = save(folder.path(), "readings.csv", CSV.replace("0.25", "low"));
    let registered =
        Executor::register_file_with::<Reading>(&context, path, FileOptions::default());
    assert_eq!(failure(registered.await), "file");
    Ok(())
}

#[tokio::test]
async fn the_cache() -> Result<(), BoxError> {
    let (folder, context) = (tempfile::tempdir()?, SessionContext::new());
    let cache = Cache::new(1 << 20);
    let cached: Through<'_, &SessionContext> = cache.on(&context);
    register::<Reading>(&cached, save(folder.path(), "old.csv", CSV)).await?;
    assert_eq!(rows(&cached, &in_order()).await?, readings());

    let longer = format!("{CSV}3,Mill,2.5,2024-05-06\n");
    register::<Reading>(&context, save(folder.path(), "new.csv", longer)).await?;
    assert_eq!(rows(&cached, &in_order()).await?, readings(), "a hit");
    cache.invalidate::<Reading>();
    assert_eq!(rows(&cached, &in_order()).await?.len(), 3);
    Ok(())
}

/// The compiler checks these.
const _: () = {
    const fn choice<T: Copy + Eq + std::fmt::Debug + Send + Sync>() {}
    const fn options<T: Clone + Default + std::fmt::Debug + Send + Sync>() {}
    choice::<(DateOrder, DecimalMark)>();
    options::<FileOptions>();
};
