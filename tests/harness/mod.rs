//! Starts the real binary, as a server or as a command.

pub(crate) mod database;
pub(crate) mod pgbouncer;

use std::fs::{self, File};
use std::io::Write;
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::HeaderMap;
use serde_json::{Value, json};
use tempfile::TempDir;

/// A small valid market, whose buyers are uniform up to `max`.
pub(crate) fn market(max: f64) -> Value {
    json!({
        "returns_to_scale": 0.5,
        "models": [{"name": "base", "inference": {"classes": [{"name": "input", "cost": 1}]}}],
        "buyers": {"uniform": {"min": 0, "max": max}}
    })
}

/// A path from the repository's root.
pub(crate) fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// The binary, run from the repository's root with none of the developer's own settings.
pub(crate) fn tokenmenu() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tokenmenu"));
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("TOKENMENU_"))
    {
        command.env_remove(name);
    }
    command.current_dir(root("")).stdin(Stdio::null());
    command
}

/// What a finished command left.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) success: bool,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// Runs `tokenmenu ARGS` to its end.
pub(crate) fn cli(args: &[&str]) -> Run {
    let output = tokenmenu().args(args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        success: output.status.success(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// Polls until `probe` gives a value. The patience is only there to end a test that would hang.
#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "gave up waiting until {what}"
        );
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A server on a free port, in a temporary directory that holds its database. It ends when dropped.
pub(crate) struct Server {
    /// Such as `http://127.0.0.1:41234`.
    pub(crate) url: String,
    pub(crate) process: Child,
    pub(crate) directory: TempDir,
    client: Client,
}

impl Server {
    pub(crate) fn start() -> Self {
        Self::with(&[])
    }

    /// Starts with these environment variables, such as `("TOKENMENU_MAX_AT", "3")`.
    pub(crate) fn with(settings: &[(&str, &str)]) -> Self {
        let directory = TempDir::new().unwrap();
        let process = tokenmenu()
            .arg("serve")
            .current_dir(&directory)
            .env("TOKENMENU_LISTEN", "127.0.0.1:0")
            .envs(settings.iter().copied())
            .stderr(File::create(directory.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        // Plain HTTP needs no certificates, and the machine may have none.
        let client = Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .timeout(Duration::from_secs(120))
            .build()
            .unwrap();
        let mut server = Self {
            url: String::new(),
            process,
            directory,
            client,
        };
        let port = eventually("the server listens", || {
            assert!(
                server.process.try_wait().unwrap().is_none(),
                "the server ended: {}",
                server.log()
            );
            let log = server.log();
            let (line, _) = log.split_once("listening on http://")?.1.split_once('\n')?;
            Some(
                line.split_once(':')?
                    .1
                    .chars()
                    .take_while(char::is_ascii_digit)
                    .collect::<String>(),
            )
        });
        server.url = format!("http://127.0.0.1:{port}");
        server
    }

    /// All that the server has logged.
    pub(crate) fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.directory.path().join("log")).unwrap()).into_owned()
    }

    /// A request to add headers or a body to, and then [`send`].
    pub(crate) fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, format!("{}{path}", self.url))
    }

    /// Sends a signal, such as `TERM`, to the server.
    #[cfg(unix)]
    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.process.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    /// A bare connection that has sent `start`, for what a well-behaved client cannot do.
    pub(crate) fn connect(&self, start: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address()).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        stream.write_all(start.as_bytes()).unwrap();
        stream
    }

    /// Such as `127.0.0.1:41234`.
    pub(crate) fn address(&self) -> &str {
        self.url.trim_start_matches("http://")
    }

    /// The value of the series that is written exactly so, or 0.
    pub(crate) fn metric(&self, series: &str) -> f64 {
        let text = self.get("/metrics").text;
        text.lines()
            .find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
            .unwrap_or(0.0)
    }

    pub(crate) fn put(&self, path: &str, body: &Value) -> Answer {
        send(self.request(Method::PUT, path).json(body))
    }

    pub(crate) fn get(&self, path: &str) -> Answer {
        send(self.request(Method::GET, path))
    }

    pub(crate) fn post(&self, path: &str, body: &Value) -> Answer {
        send(self.request(Method::POST, path).json(body))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub(crate) fn send(request: RequestBuilder) -> Answer {
    let response = request.send().unwrap();
    Answer {
        status: response.status().as_u16(),
        headers: response.headers().clone(),
        text: response.text().unwrap(),
    }
}

/// A response, read whole.
#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) text: String,
}

impl Answer {
    /// The header's value, or nothing.
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    /// The body of what must be a 200.
    #[track_caller]
    pub(crate) fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text);
        self.json()
    }

    /// The `detail` of what must be a problem with this status.
    #[track_caller]
    pub(crate) fn problem(&self, status: u16) -> String {
        assert_eq!(
            (self.status, self.header("content-type")),
            (status, "application/problem+json"),
            "{}",
            self.text
        );
        let problem = self.json();
        assert_eq!(problem["status"], status);
        problem["detail"].as_str().unwrap().to_owned()
    }

    /// The `detail` of what must be a 422 at exactly this pointer.
    #[track_caller]
    pub(crate) fn invalid_at(&self, pointer: &str) -> String {
        let detail = self.problem(422);
        assert_eq!(self.json()["errors"][0]["pointer"], pointer, "{detail}");
        detail
    }
}
