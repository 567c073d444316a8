//! The command line on a real PostgreSQL.

use std::net::TcpListener;

use serde_json::{Value, json};

use super::{PRICES, json_of};
use crate::harness::database::Database;
use crate::harness::{cli, root, tokenmenu};

/// A request of the fixture: 0.6 million tokens at 3, 0.4 at 0.30 and 0.1 at 15.
const REQUEST_VALUE: f64 = 3.42;

fn with_lite_llm() -> Database {
    let database = Database::postgres();
    database.restore(&root("tests/fixtures/lite_llm"));
    database
}

fn inspect(url: &str, flags: &[&str]) -> Value {
    json_of(&[&["inspect", url, "--prices", PRICES], flags].concat())
}

#[track_caller]
fn assert_read(found: &Value, table: &str, customers: &[&str], requests: u32) {
    let name = found["files"][0]["name"].as_str().unwrap();
    assert!(name.ends_with(table), "{name}");
    let largest = found["largest_customers"].as_array().unwrap();
    let ids: Vec<_> = largest.iter().map(|customer| &customer["id"]).collect();
    assert_eq!(ids, customers);
    let value = found["input"]["list_value"].as_f64().unwrap();
    assert!(
        (value - f64::from(requests) * REQUEST_VALUE).abs() < 1e-9,
        "{found}"
    );
}

#[track_caller]
fn refusal(args: &[&str]) -> String {
    let run = cli(args);
    assert!(
        !run.success && !format!("{run:?}").contains("secret"),
        "{run:?}"
    );
    run.stderr
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn one_of_lite_llms_tables_is_found_and_read() {
    let database = with_lite_llm();
    let url = &database.url;
    let found = inspect(url, &[]);
    assert_read(&found, "SpendLogs", &["a", "b"], 180);
    assert_eq!(found["input"]["months"], 3.0);
    assert_eq!(found["input"]["warnings"], json!([]));
    for (column, customer) in [
        ("user_id", "backend"),
        ("team_id", "product"),
        ("api_key", "hash"),
        ("metadata.user_api_key_alias", "main"),
    ] {
        let found = inspect(url, &["--customer-column", column]);
        assert_read(&found, "SpendLogs", &[customer], 180);
    }

    database.execute(r#"DELETE FROM "LiteLLM_SpendLogs" WHERE "startTime" < '2026-03-01'"#);
    assert_read(&inspect(url, &[]), "DailyEndUserSpend", &["a", "b"], 180);
    assert!(
        cli(&["inspect", url])
            .stderr
            .contains("only 34% of its tokens")
    );
    let by_user = inspect(url, &["--customer-column", "user"]);
    assert_read(&by_user, "DailyUserSpend", &["backend"], 180);

    database.execute(r#"UPDATE "LiteLLM_SpendLogs" SET end_user = '' WHERE end_user = 'a'"#);
    assert_read(&inspect(url, &[]), "DailyUserSpend", &["backend"], 180);

    // The logs are switched off, and the table of end users is newer than the others.
    database.execute(
        r#"TRUNCATE "LiteLLM_SpendLogs";
           DELETE FROM "LiteLLM_DailyEndUserSpend" WHERE date < '2026-03-01'"#,
    );
    assert_read(&inspect(url, &[]), "DailyEndUserSpend", &["a", "b"], 62);

    database.execute("ALTER SCHEMA public RENAME TO gateway");
    assert_read(&inspect(url, &[]), "DailyEndUserSpend", &["a", "b"], 62);
    database.execute(r#"CREATE SCHEMA old; CREATE TABLE old."LiteLLM_SpendLogs" (spend int)"#);
    assert!(refusal(&["inspect", url]).contains("?schema="));
    let named = inspect(&format!("{url}?schema=gateway&connection_limit=5"), &[]);
    assert_read(&named, "DailyEndUserSpend", &["a", "b"], 62);
    assert!(refusal(&["inspect", &format!("{url}?schema=public")]).contains("--query"));
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn a_query_is_streamed_and_can_change_nothing() {
    let database = with_lite_llm();
    let url = &database.url;
    let query = "-- A comment\nSELECT E'a,\"b\\n' || 'é' AS customer, 1.234 AS amount, \
                 timestamptz '2026-02-01 03:00+09' AS date, NULL AS note; -- and another";
    let found = json_of(&["inspect", url, "--query", query, "--months", "1"]);
    assert_eq!(found["largest_customers"][0]["id"], "a,\"b\né");
    assert_eq!(found["input"]["list_value"], 1.234);
    assert_eq!(found["input"]["period"]["first"], "2026-01-31");

    // This one never ends, so only a reader that streams can come to refuse it.
    let endless = "WITH RECURSIVE n AS (SELECT 1 AS amount UNION ALL SELECT amount FROM n) \
                   SELECT repeat('a', 200) AS customer, amount FROM n";
    let limited = [
        "inspect",
        url,
        "--query",
        endless,
        "--max-usage-size",
        "6MiB",
    ];
    assert!(refusal(&limited).contains("6 MiB"));

    database.execute("CREATE SEQUENCE counter");
    for (query, words) in [
        (
            r#"DELETE FROM "LiteLLM_SpendLogs" RETURNING *"#,
            "read-only",
        ),
        (
            r#"SELECT 1; COMMIT; DELETE FROM "LiteLLM_SpendLogs""#,
            "one SELECT",
        ),
        ("SELECT nextval('counter')", "read-only transaction"),
        ("SELECT * FROM nowhere", "\"nowhere\" does not exist"),
        ("SELECT 'a' AS customer, 1 AS amount WHERE false", "no rows"),
        // The rows before a failure must not pass for the whole.
        (
            "SELECT repeat('a', 200) AS customer, 1 / (30000 - n) AS amount \
             FROM generate_series(1, 30000) AS n",
            "division by zero",
        ),
    ] {
        let said = refusal(&["advise", url, "--margin", "0.6", "--query", query]);
        assert!(said.contains(words), "{said}");
    }
    assert_read(&inspect(url, &[]), "SpendLogs", &["a", "b"], 180);
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn the_password_is_used_and_never_shown() {
    let database = with_lite_llm();
    let bare = database.url.replace(":db-secret", "");
    let as_parameter = format!("{bare}?password=db-secret");
    for (url, variable) in [
        (&database.url, ""),
        (&as_parameter, ""),
        (&bare, "db-secret"),
    ] {
        for format in [&["--json"][..], &[]] {
            let mut command = tokenmenu();
            command.args(["inspect", url, "--prices", PRICES]);
            let output = command.args(format).env("PGPASSWORD", variable).output();
            let output = output.unwrap();
            assert!(output.status.success() && !format!("{output:?}").contains("secret"));
        }
    }
    let wrong = database.url.replace("db-secret", "wrong-secret");
    assert!(refusal(&["inspect", &wrong]).contains("password authentication failed"));
    database.crash();
    assert!(refusal(&["inspect", &database.url]).contains("connection failed"));
}

#[test]
fn no_mistake_in_the_arguments_shows_a_password() {
    // None of these gets as far as connecting.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let host = listener.local_addr().unwrap();
    for mistyped in [
        format!("postgres://u:my/secret@{host}/db"),
        format!("postgres://127.0.0.1:{}/secret@{host}/db", host.port()),
        format!("postgres://127.0.0.1:{}#secret@{host}/db", host.port()),
        format!("postgres://u:secret@{host}0000/db"),
        format!("postgres://u:secret@{host}/db?sslmode=secret"),
        format!("postgres://{host}/db&password=secret"),
    ] {
        assert!(refusal(&["inspect", &mistyped]).contains("malformed"));
    }
    let url = format!("postgres://u:secret@{host}/db");
    for args in [
        &["inspect", &url.replace("postgres", "mysql")][..],
        &["inspect", &url.replace("://", ":/")],
        &["inspect", "dbname=usage password=secret"],
        &["inspect", PRICES, "--prices", &url],
        &["inspect", PRICES, "--months", &url],
        &["inspect", PRICES, &format!("--months={url}")],
        &["openapi", &url],
        &[&url],
    ] {
        refusal(args);
    }
    assert!(refusal(&["inspect", PRICES, "--query", "SELECT 1"]).contains("needs a database"));
}
