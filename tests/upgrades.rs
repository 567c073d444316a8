//! Databases that earlier releases wrote open whole, even if a migration is cut short. See
//! `fixtures/README.md`.

use std::process::{Child, Stdio};

use serde_json::Value;

use crate::advice::text;
use crate::durability::at_once;
use crate::harness::database::{Database, on_both_databases};
use crate::harness::{Server, eventually, root, tokenmenu};
use crate::reports::{REPORT, report};
use crate::scenarios::scenario;

on_both_databases!(
    the_releases_database_opens_whole,
    the_first_format_of_reports_still_opens
);

/// Each path answers as it did from the release that wrote the fixture.
fn assert_as_recorded(server: &Server, database: &Database, fixture: &str) {
    let recorded = std::fs::read(root(&format!("tests/fixtures/{fixture}.json"))).unwrap();
    let recorded: Value = serde_json::from_slice(&recorded).unwrap();
    let engine = if database.port.is_some() {
        "postgres"
    } else {
        "sqlite"
    };
    for (path, want) in recorded[engine].as_object().unwrap() {
        let answer = server.get(path);
        assert_eq!(answer.status, want["status"], "{path}");
        if answer.status == 200 {
            assert_eq!(answer.header("etag"), text(&want["etag"]), "{path}");
            assert_holds(&answer.json(), &want["body"]);
        }
    }
}

/// Answers may gain fields.
#[track_caller]
fn assert_holds(got: &Value, want: &Value) {
    match (got, want) {
        (_, Value::Object(fields)) => {
            for (key, value) in fields {
                assert_holds(got.get(key).expect(key), value);
            }
        }
        (Value::Array(got), Value::Array(want)) if got.len() == want.len() => {
            for (got, want) in got.iter().zip(want) {
                assert_holds(got, want);
            }
        }
        _ => assert_eq!(got, want),
    }
}

fn with_the_releases_scenarios(database: &Database) {
    database.restore(&root("tests/fixtures/format-1-history"));
}

fn assert_upgraded(server: &Server, database: &Database) {
    assert_as_recorded(server, database, "format-1-history");
    // A deleted or purged name goes on from its last number.
    for (name, version) in [("retired", 2), ("purged", 3), ("reborn", 3)] {
        let saved = server.put(&format!("/v1/scenarios/{name}"), &scenario(1.0));
        assert_eq!(saved.json()["version"], version, "{name}");
    }
    assert_eq!(server.put(REPORT, &report(1.0)).status, 201);
    // The release would refuse a database with any other entry there.
    assert_eq!(database.count("_sqlx_migrations"), 1);
}

fn the_releases_database_opens_whole(database: &Database) {
    with_the_releases_scenarios(database);
    let replicas = at_once(3, |_| database.serve());
    assert_upgraded(&replicas[0], database);
    replicas[2].get(REPORT).ok();
}

fn the_first_format_of_reports_still_opens(database: &Database) {
    database.restore(&root("tests/fixtures/format-2"));
    assert_as_recorded(&database.serve(), database, "format-2");
}

/// A server that is starting. It gets SIGKILL when dropped.
struct Starting(Child);

impl Starting {
    fn on(database: &Database) -> Self {
        let mut command = tokenmenu();
        command.args([
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--database",
            &database.url,
        ]);
        Self(command.stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Starting {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A migration's last step is to record itself, and each test's trigger holds it there, with the
/// new tables made and not committed.
const HISTORY: &str = "CREATE TABLE _report_migrations (version BIGINT PRIMARY KEY, \
    description TEXT, success BOOLEAN, checksum BYTEA, execution_time BIGINT)";

#[test]
fn a_kill_amid_a_migration_of_sqlite_loses_nothing() {
    let database = Database::sqlite();
    with_the_releases_scenarios(&database);
    database.execute(HISTORY);
    // It writes more than SQLite's cache holds, so that uncommitted pages reach the log.
    database.execute(
        "CREATE TABLE ballast (bytes BLOB);
         CREATE TRIGGER hold BEFORE INSERT ON _report_migrations BEGIN
           INSERT INTO ballast SELECT zeroblob(8000000) WHERE 0 = (SELECT count(*) FROM reports);
           SELECT count(*) FROM
             (WITH RECURSIVE endless(n) AS (SELECT 1 UNION ALL SELECT n FROM endless)
              SELECT n FROM endless);
         END",
    );
    let log = format!("{}-wal", database.url.trim_start_matches("sqlite:"));
    let server = Starting::on(&database);
    eventually("the migration is half written", || {
        std::fs::metadata(&log)
            .ok()
            .filter(|log| log.len() > 1 << 20)
    });
    drop(server);

    assert_eq!(database.count("sqlite_master WHERE name = 'reports'"), 0);
    database.execute("DROP TRIGGER hold");
    assert_upgraded(&database.serve(), &database);
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn a_kill_amid_a_migration_of_postgres_loses_nothing() {
    let database = Database::postgres();
    with_the_releases_scenarios(&database);
    database.execute(HISTORY);
    database.execute(
        "CREATE TABLE held (); INSERT INTO held DEFAULT VALUES;
         CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
           PERFORM FROM reports;
           WHILE EXISTS (SELECT FROM held) LOOP PERFORM pg_sleep(0.05); END LOOP;
           RETURN NEW;
         END $$;
         CREATE TRIGGER hold BEFORE INSERT ON _report_migrations
           FOR EACH ROW EXECUTE FUNCTION hold()",
    );
    let server = Starting::on(&database);
    eventually("the migration is half made", || {
        (database.count("pg_stat_activity WHERE wait_event = 'PgSleep'") == 1).then_some(())
    });
    drop(server);

    database.execute("DELETE FROM held");
    eventually("the dead server's lock is gone", || {
        (database.count("pg_locks WHERE locktype = 'advisory'") == 0).then_some(())
    });
    assert_eq!(database.count("pg_tables WHERE tablename = 'reports'"), 0);
    assert_upgraded(&database.serve(), &database);
}
