//! A database that outlives its servers: a SQLite file, or a PostgreSQL cluster of the test's own.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicU16, Ordering};

use tempfile::TempDir;

use super::Server;

/// Makes `NAME::sqlite` and `NAME::postgres` tests of each function that takes a `&Database`.
macro_rules! on_both_databases {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            use crate::harness::database::Database;

            #[test]
            fn sqlite() {
                super::$name(&Database::sqlite());
            }

            #[test]
            #[ignore = "needs PostgreSQL's server programs"]
            fn postgres() {
                super::$name(&Database::postgres());
            }
        }
    )*};
}
pub(crate) use on_both_databases;

pub(crate) struct Database {
    pub(crate) url: String,
    directory: TempDir,
    /// PostgreSQL's.
    pub(crate) port: Option<u16>,
}

impl Database {
    pub(crate) fn sqlite() -> Self {
        let directory = TempDir::new().unwrap();
        Self {
            url: format!("sqlite:{}", directory.path().join("test.db").display()),
            directory,
            port: None,
        }
    }

    pub(crate) fn postgres() -> Self {
        let port = free_port();
        let url = format!("postgres://tester:db-secret@127.0.0.1:{port}/postgres");
        let database = Self {
            url,
            directory: TempDir::new().unwrap(),
            port: Some(port),
        };
        std::fs::write(database.directory.path().join("password"), "db-secret").unwrap();
        if is_root() {
            succeed(
                Command::new("chown")
                    .args(["-R", "postgres"])
                    .arg(database.directory.path()),
            );
        }
        // A collation that is not by bytes, as most installations have.
        let settings = "--no-sync -E UTF8 --locale=C --locale-provider=icu --icu-locale=en -U \
                        tester -A password";
        succeed(
            database
                .program("initdb")
                .args(settings.split(' '))
                .args(["--pwfile=password", "data"]),
        );
        database.start();
        database
    }

    /// A server on this database.
    pub(crate) fn serve(&self) -> Server {
        Server::with(&[("TOKENMENU_DATABASE", &self.url)])
    }

    pub(crate) fn start(&self) {
        let options = format!(
            "-p {} -c listen_addresses=127.0.0.1 -c unix_socket_directories=",
            self.port.unwrap()
        );
        succeed(
            self.program("pg_ctl")
                .args(["start", "-D", "data", "-l", "log", "-o", &options]),
        );
    }

    /// Stops PostgreSQL as a crash would.
    pub(crate) fn crash(&self) -> Output {
        self.program("pg_ctl")
            .args(["stop", "-D", "data", "-m", "immediate"])
            .output()
            .unwrap()
    }

    /// Fills an empty database from `STEM.db`, or for PostgreSQL from the dump `STEM.sql`.
    pub(crate) fn restore(&self, stem: &Path) {
        if self.port.is_some() {
            let dump = std::fs::File::open(stem.with_extension("sql")).unwrap();
            succeed(
                self.program("psql")
                    .args(["-v", "ON_ERROR_STOP=1", &self.url])
                    .stdin(dump),
            );
        } else {
            std::fs::copy(
                stem.with_extension("db"),
                self.directory.path().join("test.db"),
            )
            .unwrap();
        }
    }

    /// Runs SQL behind the service's back.
    #[tokio::main(flavor = "current_thread")]
    pub(crate) async fn execute(&self, sql: &'static str) {
        sqlx::any::install_default_drivers();
        let pool = sqlx::AnyPool::connect(&self.url).await.unwrap();
        sqlx::raw_sql(sql).execute(&pool).await.unwrap();
        pool.close().await;
    }

    /// How many rows there are in a table, which may be followed by a condition.
    #[tokio::main(flavor = "current_thread")]
    pub(crate) async fn count(&self, rows: &'static str) -> i64 {
        sqlx::any::install_default_drivers();
        let pool = sqlx::AnyPool::connect(&self.url).await.unwrap();
        let query = sqlx::AssertSqlSafe(format!("SELECT count(*) FROM {rows}"));
        let count = sqlx::query_scalar(query).fetch_one(&pool).await.unwrap();
        pool.close().await;
        count
    }

    /// All the bytes of SQLite's files, or a dump of PostgreSQL, whose files are compressed.
    pub(crate) fn contents(&self) -> Vec<u8> {
        if self.port.is_some() {
            let dump = self.program("pg_dump").arg(&self.url).output().unwrap();
            assert!(dump.status.success(), "{dump:?}");
            return dump.stdout;
        }
        let files = std::fs::read_dir(&self.directory).unwrap();
        files
            .flat_map(|file| std::fs::read(file.unwrap().path()).unwrap())
            .collect()
    }

    /// One of PostgreSQL's programs, from Debian's place for them or else the PATH. They refuse to
    /// run as root.
    fn program(&self, name: &str) -> Command {
        let releases = std::fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let path = releases
            .map(|release| release.path().join("bin").join(name))
            .filter(|path| path.exists())
            .max();
        let path = path.unwrap_or_else(|| PathBuf::from(name));
        let mut command = Command::new(if is_root() {
            Path::new("runuser")
        } else {
            &path
        });
        if is_root() {
            command.args(["-u", "postgres", "--"]).arg(path);
        }
        command.current_dir(&self.directory);
        command
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if self.port.is_some() {
            self.crash();
        }
    }
}

/// Below the ports that the system hands out, so that no other test takes it while a cluster is
/// stopped.
pub(super) fn free_port() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let ports = std::iter::repeat_with(|| {
        20_000 + (std::process::id() % 100) as u16 * 100 + NEXT.fetch_add(1, Ordering::Relaxed)
    });
    ports
        .take(1000)
        .find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok())
        .unwrap()
}

pub(super) fn is_root() -> bool {
    Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| id.stdout == b"0\n")
}

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
}
