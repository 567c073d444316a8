//! The service and the command line behind PgBouncer.

use reqwest::Method;

use crate::durability::at_once;
use crate::harness::database::Database;
use crate::harness::pgbouncer::PgBouncer;
use crate::harness::{Server, cli, eventually, market, root, send};
use crate::reports::report;
use crate::scenarios::{PATH, all_pages, put_if, scenario};

/// Fewer connections than clients, taken in turn, so that no client keeps meeting the same one.
const BY_TRANSACTION: &str =
    "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1";

fn replicas_start_and_work_at_once(settings: &str, count: usize) -> (Database, PgBouncer) {
    let database = Database::postgres();
    let pooler = PgBouncer::start(&database, settings);
    let replicas = at_once(count, |_| pooler.serve());
    for replica in &replicas {
        wait_until_ready(replica);
    }
    at_once(8, |client| {
        let path = format!("/v1/reports/r{client}");
        for version in 1..=5 {
            let [writer, reader] = [0, 1].map(|next| &replicas[(client + version + next) % count]);
            assert_eq!(writer.put(&path, &report(1.0)).json()["version"], version);
            assert_eq!(reader.get(&path).ok()["version"], version);
            reader.get(&format!("{path}/plans")).ok();
            let versions = all_pages(reader, &format!("{path}/versions"), "versions", "version");
            assert_eq!(versions.len(), version);
        }
        let purge = replicas[0].request(Method::DELETE, &format!("{path}?purge=true"));
        assert_eq!(send(purge).status, 204);
    });
    let racers = at_once(8, |client| {
        put_if(&replicas[client % count], "if-none-match", "*", 1.0).status
    });
    assert_eq!(racers.iter().filter(|&&status| status != 412).count(), 1);
    assert_eq!(replicas[0].get(PATH).ok()["market"], market(1.0));

    for replica in &replicas {
        assert_eq!(replica.metric("tokenmenu_database_errors_total"), 0.0);
    }
    assert_eq!(database.count("pg_locks WHERE locktype = 'advisory'"), 0);
    (database, pooler)
}

fn wait_until_ready(server: &Server) {
    eventually("the server is ready", || {
        (server.get("/readyz").status == 200).then_some(())
    });
}

#[test]
#[ignore = "needs PostgreSQL's server programs and PgBouncer"]
fn in_session_mode() {
    // The default pool of 20 has room for two replicas' connections.
    replicas_start_and_work_at_once("", 2);
}

#[test]
#[ignore = "needs PostgreSQL's server programs and PgBouncer"]
fn in_transaction_mode() {
    let (database, pooler) = replicas_start_and_work_at_once(BY_TRANSACTION, 4);
    let wrong = pooler.url.replace("db-secret", "wrong-secret");
    let run = cli(&["serve", "--listen", "127.0.0.1:0", "--database", &wrong]);
    assert!(
        !run.success && run.stderr.contains("authentication"),
        "{run:?}"
    );

    database.restore(&root("tests/fixtures/lite_llm"));
    let query = r#"SELECT end_user AS customer, 2.5 AS amount FROM "LiteLLM_SpendLogs""#;
    for flags in [&[][..], &["--query", query]] {
        let inspect = |url: &str| {
            let run = cli(&[&["inspect", url, "--json"], flags].concat());
            let answer: serde_json::Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
            answer["largest_customers"].clone()
        };
        let through_pooler = inspect(&pooler.url);
        assert_eq!(through_pooler[0]["id"], "a");
        assert_eq!(through_pooler, inspect(&database.url));
    }
}

#[test]
#[ignore = "needs PostgreSQL's server programs and PgBouncer"]
fn a_replica_starts_while_the_server_behind_the_pooler_is_down() {
    let database = Database::postgres();
    let pooler = PgBouncer::start(&database, "pool_mode = transaction\nserver_login_retry = 1");
    let first = pooler.serve();
    assert_eq!(first.put(PATH, &scenario(1.0)).status, 201);
    database.crash();
    first.get(PATH).problem(503);
    let second = pooler.serve();
    second.post("/v1/menu", &scenario(1.0)).ok();
    database.start();
    for replica in [first, second] {
        wait_until_ready(&replica);
        assert_eq!(replica.get(PATH).ok()["market"], market(1.0));
    }
}
