//! The query that docs/sources.md gives for a warehouse.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int32Type, Int64Type};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use serde_json::Value;
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tempfile::TempDir;

use super::{PRICES, json_of};
use crate::harness::database::Database;
use crate::harness::root;

const COUNTS: [&str; 4] = [
    "input_tokens",
    "cache_read_tokens",
    "cache_write_tokens",
    "output_tokens",
];

/// Generated: 80 customers of very different sizes, who make 20,000 requests in a year.
const REQUESTS: &str = "
    SELECT setseed(0.5);
    CREATE TABLE requests AS
    SELECT 'example-' || who AS customer,
        timestamp '2026-01-01' + (n + random()) / 20000 * interval '365 days' AS created_at,
        CASE WHEN random() < 0.3 THEN 'large' ELSE 'medium' END AS model,
        (size * random() * 40)::bigint AS input_tokens,
        (size * random() * 20)::bigint AS cache_read_tokens,
        (size * random() * 2)::bigint AS cache_write_tokens,
        (size * random() * 8)::bigint AS output_tokens
    FROM (SELECT n, floor(random() * 80) AS who FROM generate_series(0, 19999) AS n) AS drawn,
        LATERAL (SELECT 1000 * 1.06 ^ who AS size) AS sized";

fn documented_query() -> String {
    let page = fs::read_to_string(root("docs/sources.md")).unwrap();
    let (_, query) = page.split_once("```sql\n").unwrap();
    query.split_once("```").unwrap().0.into()
}

#[tokio::main(flavor = "current_thread")]
async fn fetch(database: &Database, query: String) -> Vec<PgRow> {
    let mut connection = PgConnection::connect(&database.url).await.unwrap();
    let query = sqlx::query(AssertSqlSafe(query));
    query.fetch_all(&mut connection).await.unwrap()
}

fn export_rows(database: &Database, path: &Path) {
    let header = format!("customer,created_at,model,{}", COUNTS.join(","));
    let mut text = format!("{header}\n");
    for row in fetch(
        database,
        format!("SELECT concat_ws(',', {header}) FROM requests"),
    ) {
        text += row.get(0);
        text.push('\n');
    }
    fs::write(path, text).unwrap();
}

fn add_column<T: DataType>(
    group: &mut SerializedRowGroupWriter<File>,
    rows: &[PgRow],
    value: impl Fn(&PgRow) -> T::T,
) {
    let values: Vec<_> = rows.iter().map(value).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<T>()
        .write_batch(&values, None, None)
        .unwrap();
    column.close().unwrap();
}

fn export_groups(database: &Database, path: &Path) {
    let query = documented_query();
    let query = format!("SELECT *, month - date '1970-01-01' AS day FROM ({query}) AS grouped");
    let rows = fetch(database, query);
    let counts = COUNTS
        .map(|name| format!("required int64 {name};"))
        .concat();
    let schema = format!(
        "message usage {{ required binary customer (STRING); required binary model (STRING); \
         required int32 month (DATE); {counts} }}"
    );
    let schema = Arc::new(parse_message_type(&schema).unwrap());
    let file = File::create(path).unwrap();
    let mut writer = SerializedFileWriter::new(file, schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for name in ["customer", "model"] {
        add_column::<ByteArrayType>(&mut group, &rows, |row| {
            ByteArray::from(row.get::<&str, _>(name))
        });
    }
    add_column::<Int32Type>(&mut group, &rows, |row| row.get("day"));
    for name in COUNTS {
        add_column::<Int64Type>(&mut group, &rows, |row| row.get(name));
    }
    group.close().unwrap();
    writer.close().unwrap();
}

/// Sums in another order differ in their last digits.
fn assert_alike(found: &Value, expected: &Value, place: &str) {
    match (found, expected) {
        (Value::Number(found), Value::Number(expected)) => {
            let (found, expected) = (found.as_f64().unwrap(), expected.as_f64().unwrap());
            let is_close = (found - expected).abs() <= 1e-9 * expected.abs().max(1.0);
            assert!(is_close, "{place}: {found}, not {expected}");
        }
        (Value::Array(found), Value::Array(expected)) if found.len() == expected.len() => {
            for (found, expected) in found.iter().zip(expected) {
                assert_alike(found, expected, place);
            }
        }
        (Value::Object(found), Value::Object(expected)) if found.keys().eq(expected.keys()) => {
            for (name, expected) in expected {
                assert_alike(&found[name], expected, &format!("{place}/{name}"));
            }
        }
        _ => assert_eq!(found, expected, "{place}"),
    }
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn its_result_as_parquet_gives_the_same_advice_as_the_rows() {
    let database = Database::postgres();
    database.execute(REQUESTS);
    let folder = TempDir::new().unwrap();
    let (rows, groups) = (folder.path().join("rows"), folder.path().join("groups"));
    export_rows(&database, &rows);
    export_groups(&database, &groups);

    let mut expected = advise(&[rows.to_str().unwrap()]);
    assert_eq!(expected["input"]["rows"], 20_000);
    assert!(expected["plans"].as_array().unwrap().len() > 1);
    for mut found in [
        advise(&[groups.to_str().unwrap()]),
        advise(&[&database.url, "--query", &documented_query()]),
    ] {
        assert!(found["input"]["rows"].as_u64().unwrap() <= 80 * 12 * 2);
        for advice in [&mut found, &mut expected] {
            advice["input"]["rows"].take();
            advice["input"]["rows_used"].take();
            advice["input"]["files"].take();
        }
        assert_alike(&found, &expected, "");
    }
}

fn advise(source: &[&str]) -> Value {
    json_of(&[&["advise", "--prices", PRICES, "--margin", "0.6"], source].concat())
}
