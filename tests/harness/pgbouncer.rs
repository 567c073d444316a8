//! The real PgBouncer, in front of a test's own PostgreSQL.

use std::fs::{self, File};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command};

use tempfile::TempDir;

use super::database::{Database, free_port, is_root};
use super::{Server, eventually};

/// It ends when dropped.
pub(crate) struct PgBouncer {
    pub(crate) url: String,
    process: Child,
    _directory: TempDir,
}

impl PgBouncer {
    /// Everything but the address, the user and `settings` is left at its default.
    pub(crate) fn start(database: &Database, settings: &str) -> Self {
        let (directory, port) = (TempDir::new().unwrap(), free_port());
        let server_port = database.port.unwrap();
        let configuration = format!(
            "[databases]\npostgres = host=127.0.0.1 port={server_port}\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
             auth_type = scram-sha-256\nauth_file = users\n{settings}\n"
        );
        fs::write(directory.path().join("pgbouncer.ini"), configuration).unwrap();
        fs::write(directory.path().join("users"), "\"tester\" \"db-secret\"\n").unwrap();

        // Debian's place for it is on no ordinary user's PATH.
        let debians = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).exists());
        let mut command = Command::new(debians.unwrap_or("pgbouncer"));
        if is_root() {
            let mut owner = Command::new("chown");
            owner.args(["-R", "postgres"]).arg(directory.path());
            assert!(owner.status().unwrap().success());
            command.args(["--user", "postgres"]);
        }
        let log = directory.path().join("log");
        let process = command
            .arg("pgbouncer.ini")
            .current_dir(&directory)
            .stderr(File::create(&log).unwrap())
            .spawn()
            .expect("PgBouncer is installed");
        let mut pooler = Self {
            url: (database.url).replace(&format!(":{server_port}/"), &format!(":{port}/")),
            process,
            _directory: directory,
        };
        eventually("PgBouncer listens", || {
            let has_ended = pooler.process.try_wait().unwrap().is_some();
            assert!(!has_ended, "{}", fs::read_to_string(&log).unwrap());
            TcpStream::connect(("127.0.0.1", port)).ok()
        });
        pooler
    }

    /// A server on the database behind it.
    pub(crate) fn serve(&self) -> Server {
        Server::with(&[("TOKENMENU_DATABASE", &self.url)])
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
