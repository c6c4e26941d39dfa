//! Parquet text that is stored as plain binary.

use std::sync::Arc;

use dsl::datafusion::FileOptions;
use dsl::datafusion::arrow::array::{ArrayRef, BinaryArray, Int32Array, RecordBatch};
use dsl::datafusion::parquet::arrow::arrow_writer::{ArrowWriter, ArrowWriterOptions};
use dsl::datafusion::prelude::SessionContext;
use dsl::prelude::*;

use super::column::*;
use crate::support::block_on;

/// As Impala writes it, with nothing to say that the bytes are text.
fn binary_column(values: Vec<Option<&[u8]>>) -> Vec<u8> {
    let ids: ArrayRef = Arc::new(Int32Array::from_iter_values((0..).take(values.len())));
    let values: ArrayRef = Arc::new(BinaryArray::from(values));
    let batch = RecordBatch::try_from_iter([("value", values), ("id", ids)]).unwrap();
    let options = ArrowWriterOptions::new().with_skip_arrow_metadata(true);
    let mut writer =
        ArrowWriter::try_new_with_options(Vec::new(), batch.schema(), options).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn binary_that_is_utf_8_is_text() {
    #[derive(Table)]
    struct Label {
        id: i32,
        value: Option<String>,
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let values = vec![Some("Café".as_bytes()), None, Some(b"")];
    std::fs::write(&file, binary_column(values)).unwrap();
    let context = SessionContext::new();
    block_on(context.register_file::<Label>(&file)).unwrap();

    let all = Label::query().order_by(|l| l.id).select(|l| l.value);
    assert_eq!(
        block_on(context.fetch_all(&all)).unwrap(),
        [Some("Café".to_owned()), None, Some(String::new())]
    );
    let found = Label::query()
        .filter(|l| l.value.eq("Café"))
        .select(|l| l.id);
    assert_eq!(block_on(context.fetch_all(&found)).unwrap(), [0]);
}

#[test]
fn other_binary_is_only_bytes() {
    #[derive(Table)]
    struct Blob {
        value: Vec<u8>,
    }
    let mut values = vec![Some(b"tea".as_slice()); 2000];
    values.push(Some(b"Caf\xE9"));
    let content = binary_column(values);
    assert_refused(
        read_files::<String>(&[&content], FileOptions::new()),
        &["row 2001: column `value`", "not UTF-8", "`Vec<u8>`"],
    );

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    let context = SessionContext::new();
    block_on(context.register_file::<Blob>(&file)).unwrap();
    let blobs = block_on(context.fetch_all(&Blob::query())).unwrap();
    assert!(blobs.iter().any(|blob| blob.value == b"Caf\xE9"));
}
