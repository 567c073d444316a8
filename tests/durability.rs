//! Nothing acknowledged is lost: crashes, races, outages, backups and upgrades.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Barrier, Mutex};
use std::thread;

use reqwest::Method;
use reqwest::blocking::RequestBuilder;
use serde_json::Value;

use crate::harness::database::{Database, on_both_databases};
use crate::harness::{Server, cli, eventually, market, root};
use crate::reports::{REPORT, report};
use crate::scenarios::{PATH, all_pages, put_if, scenario};

on_both_databases!(
    a_kill_amid_writes_loses_nothing,
    one_of_sixteen_racing_writers_wins,
    replicas_migrate_at_once,
    the_first_format_still_opens,
    what_a_later_release_wrote_is_refused_plainly,
);

/// Runs `work` on `count` threads that start together.
pub(crate) fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (start, work) = (&Barrier::new(count), &work);
    thread::scope(|scope| {
        let run = move |index| {
            start.wait();
            work(index)
        };
        let threads: Vec<_> = (0..count)
            .map(|index| scope.spawn(move || run(index)))
            .collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}

/// A save that the server has answered.
struct Acknowledged {
    path: &'static str,
    version: u64,
    body: Value,
}

/// Saves different contents at `path` until the server is gone.
fn save_until_killed(
    request: &RequestBuilder,
    path: &'static str,
    writer: u32,
    acknowledged: &Mutex<Vec<Acknowledged>>,
) {
    for number in (1..10_000).map(|count| f64::from(count * 100 + writer)) {
        let mut body = scenario(number);
        if path == REPORT {
            body = report(number);
            // It takes several of the database's pages.
            body["answer"]["notes"] = format!("{number} ").repeat(4000).into();
        }
        let answer = request.try_clone().unwrap().json(&body).send();
        let Ok(saved) = answer.and_then(|answer| answer.json::<Value>()) else {
            return;
        };
        let version = saved["version"].as_u64().unwrap();
        let save = Acknowledged {
            path,
            version,
            body,
        };
        acknowledged.lock().unwrap().push(save);
    }
}

fn a_kill_amid_writes_loses_nothing(database: &Database) {
    let acknowledged = Mutex::new(Vec::new());
    let saves_at = |path| {
        let saves = acknowledged.lock().unwrap();
        saves
            .iter()
            .filter(|save: &&Acknowledged| save.path == path)
            .count()
    };
    for round in 1..=3 {
        let server = database.serve();
        let wanted = [PATH, REPORT].map(|path| saves_at(path) + 12);
        thread::scope(|scope| {
            for (writer, path) in (10 * round..).zip([PATH, PATH, REPORT, REPORT, REPORT]) {
                let (request, acknowledged) = (server.request(Method::PUT, path), &acknowledged);
                scope.spawn(move || save_until_killed(&request, path, writer, acknowledged));
            }
            eventually("writes flow", || {
                (saves_at(PATH) >= wanted[0] && saves_at(REPORT) >= wanted[1]).then_some(())
            });
            // This sends SIGKILL.
            drop(server);
        });
    }
    let server = database.serve();
    for Acknowledged {
        path,
        version,
        body,
    } in acknowledged.into_inner().unwrap()
    {
        let read = server.get(&format!("{path}/versions/{version}")).ok();
        for (field, value) in body.as_object().unwrap() {
            assert_eq!(read[field], *value);
        }
    }
    // No write is there by halves.
    for path in [PATH, REPORT] {
        let latest = server.get(path).ok()["version"].as_u64().unwrap();
        let listed = all_pages(&server, &format!("{path}/versions"), "versions", "version");
        assert_eq!(listed, (1..=latest).rev().collect::<Vec<_>>());
    }
}

fn one_of_sixteen_racing_writers_wins(database: &Database) {
    let replicas = [database.serve(), database.serve()];
    let mut condition = ("if-none-match", "*".to_owned());
    for version in 1..=5 {
        let answers = at_once(16, |writer| {
            put_if(
                &replicas[writer % 2],
                condition.0,
                &condition.1,
                writer as f64 + 1.0,
            )
        });
        let winners: Vec<_> = (1..)
            .zip(&answers)
            .filter(|(_, answer)| answer.status != 412)
            .collect();
        let [(max, winner)] = winners[..] else {
            panic!("{winners:?}")
        };
        assert_eq!(winner.json()["version"], version);
        // Both replicas see it at once, though each has cached the last.
        let menu = replicas[0].post("/v1/menu", &scenario(max.into())).ok();
        for replica in &replicas {
            assert_eq!(replica.get(PATH).ok()["market"], market(max.into()));
            assert_eq!(replica.get(&format!("{PATH}/menu")).ok(), menu);
        }
        condition = ("if-match", winner.header("etag").to_owned());
    }
}

fn replicas_migrate_at_once(database: &Database) {
    for (replica, version) in at_once(4, |_| database.serve()).iter().zip(1..) {
        replica.get("/readyz").ok();
        assert_eq!(replica.put(PATH, &scenario(1.0)).json()["version"], version);
    }
}

/// See `fixtures/README.md`.
fn the_first_format_still_opens(database: &Database) {
    database.restore(&root("tests/fixtures/format-1"));
    let server = database.serve();
    assert_eq!(
        all_pages(&server, "/v1/scenarios", "scenarios", "name"),
        ["launch"]
    );
    let current = server.get(PATH);
    assert_eq!(current.ok()["description"], "Généré: 价格");
    let is_near = |path: &str, pointer: &str, want: f64| {
        let got = server
            .get(&format!("/v1/scenarios/{path}"))
            .ok()
            .pointer(pointer)
            .unwrap()
            .as_f64()
            .unwrap();
        assert!((got - want).abs() < 1e-6, "{path}: {got}");
    };
    // With cost Q² and types uniform up to m, profit is m²/24.
    is_near("launch/menu?version=1", "/outcome/profit", 16.0 / 24.0);
    is_near("retired/menu?version=1", "/outcome/profit", 16.0 / 24.0);
    // The market of the paper's Figure 1. The plan costs 0.5 for a quality of 1, so half of the
    // types take it.
    is_near("launch/fringe", "/cutoffs/entry", 0.279508);
    is_near("launch/plans", "/plans/0/share", 0.5);
    assert_eq!(
        put_if(&server, "if-match", current.header("etag"), 1.0).ok()["version"],
        3
    );
}

fn what_a_later_release_wrote_is_refused_plainly(database: &Database) {
    let server = database.serve();
    server.put(PATH, &scenario(1.0));
    database.execute("UPDATE scenario_versions SET format = 99");
    assert!(server.get(PATH).problem(409).contains("later release"));
    database.execute("UPDATE _sqlx_migrations SET version = 99 WHERE version = 1");
    let run = cli(&[
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--database",
        &database.url,
    ]);
    assert!(
        !run.success && run.stderr.contains("later release"),
        "{run:?}"
    );
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn an_outage_spares_computing_and_mends_itself() {
    let database = Database::postgres();
    let ride_out = |server: &Server| {
        server.get("/readyz").problem(503);
        assert!(!cli(&["health", "--ready", "--listen", server.address()]).success);
        for refusal in [
            server.get(&format!("{PATH}/menu")),
            server.put(PATH, &scenario(9.0)),
        ] {
            refusal.problem(503);
            assert_eq!(refusal.header("retry-after"), "1");
        }
        server.get("/healthz").ok();
        server.post("/v1/menu", &scenario(1.0)).ok();
        database.start();
        eventually("the server is ready", || {
            (server.get("/readyz").status == 200).then_some(())
        });
    };
    // First it is down before it was ever migrated, and then in the middle of service.
    database.crash();
    let server = database.serve();
    ride_out(&server);
    assert_eq!(server.put(PATH, &scenario(1.0)).status, 201);
    database.crash();
    ride_out(&server);
    assert_eq!(server.get(PATH).ok()["market"], market(1.0));

    let wrong = database.url.replace("db-secret", "wrong-secret");
    let run = cli(&["serve", "--listen", "127.0.0.1:0", "--database", &wrong]);
    assert!(!run.success && run.stderr.contains("password"), "{run:?}");
    assert!(!(server.log() + &run.stderr).contains("secret"));
}

/// Passes connections on to `address`, but silently loses each one that mentions `word`, as a
/// failed network does.
fn lossy_proxy(address: String, word: &'static [u8]) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let proxy = listener.local_addr().unwrap();
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let mut database = TcpStream::connect(&address).unwrap();
            let (mut answers, mut back) =
                (database.try_clone().unwrap(), client.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut answers, &mut back));
            thread::spawn(move || -> io::Result<()> {
                let (mut buffer, mut lost) = ([0; 8192], false);
                while let length @ 1.. = client.read(&mut buffer)? {
                    lost |= buffer[..length]
                        .windows(word.len())
                        .any(|window| window == word);
                    database.write_all(&buffer[..if lost { 0 } else { length }])?;
                }
                Ok(())
            });
        }
    });
    proxy
}

#[test]
#[ignore = "needs PostgreSQL's server programs"]
fn connections_that_fall_silent_are_replaced() {
    let database = Database::postgres();
    let address = database.url.split(['@', '/']).nth(3).unwrap();
    let proxy = lossy_proxy(address.into(), b"doomed").to_string();
    let server = Server::with(&[("TOKENMENU_DATABASE", &database.url.replace(address, &proxy))]);
    // More than the server has connections.
    at_once(12, |_| {
        server.get("/v1/scenarios/doomed/versions").problem(503)
    });
    eventually("the server is ready", || {
        (server.get("/readyz").status == 200).then_some(())
    });
}

#[test]
fn a_backup_of_the_running_default_database_serves() {
    let server = Server::start();
    server.put(PATH, &scenario(1.0));
    server.put(REPORT, &report(1.0));
    let file = |name| server.directory.path().join(name).display().to_string();
    let (source, copy) = (file("tokenmenu.db"), file("it's a copy.db"));
    let run = cli(&["backup", &copy, "--database", &source]);
    assert!(run.success, "{run:?}");
    assert!(
        cli(&["backup", &copy, "--database", &source])
            .stderr
            .contains("already exists")
    );
    assert!(
        cli(&[
            "backup",
            &file("other.db"),
            "--database",
            &file("misspelt.db")
        ])
        .stderr
        .contains("cannot open")
    );
    let restored = Server::with(&[("TOKENMENU_DATABASE", &copy)]);
    for path in [PATH, REPORT] {
        assert_eq!(restored.get(path).ok(), server.get(path).ok());
    }
}
