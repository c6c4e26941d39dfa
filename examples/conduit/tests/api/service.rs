//! The running program, on an empty database of its own.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use dsl::prelude::*;
use serde_json::Value;
use tempfile::TempDir;

pub struct Service {
    child: Child,
    base: String,
    folder: TempDir,
    agent: ureq::Agent,
}

impl Service {
    /// With no URL it runs as it does with no set-up.
    pub fn start(url: Option<&str>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut child = Command::new(env!("CARGO_BIN_EXE_conduit"))
            .current_dir(folder.path())
            .env_clear()
            .envs(
                [("PORT", "0"), ("LOG_SQL", "1")]
                    .into_iter()
                    .chain(url.map(|url| ("DATABASE_URL", url))),
            )
            .stdout(Stdio::piped())
            .stderr(File::create(folder.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        // The server closes a connection whose request body it did not need, so none is kept.
        let agent = ureq::Agent::config_builder()
            .max_idle_connections(0)
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .into();
        let service = Self {
            child,
            base: line.trim().replace("Serving ", ""),
            folder,
            agent,
        };
        assert!(
            service.base.starts_with("http://127.0.0.1:"),
            "{}",
            service.log()
        );
        service
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    /// Sends a request, such as `GET /tags`, and checks its status. An empty token is none, and so is a null body.
    #[track_caller]
    pub fn call(&self, token: &str, request: &str, body: Value, status: u16) -> Value {
        let (method, path) = request.split_once(' ').unwrap();
        let mut builder = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.base));
        if !token.is_empty() {
            builder = builder.header("Authorization", format!("Token {token}"));
        }
        let mut response = match body {
            Value::Null => self.agent.run(builder.body(()).unwrap()),
            body => self.agent.run(
                builder
                    .header("Content-Type", "application/json")
                    .body(body.to_string())
                    .unwrap(),
            ),
        }
        .unwrap();
        let text = response.body_mut().read_to_string().unwrap();
        assert_eq!(
            response.status().as_u16(),
            status,
            "{request}: {text}\n{:?}",
            self.log().lines().last()
        );
        let reply: Value =
            serde_json::from_str(if text.is_empty() { "null" } else { &text }).unwrap();
        assert!(
            status < 400 || reply["errors"]["body"][0].is_string(),
            "{request}: {text}"
        );
        reply
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

/// Gives `test` the URL of a new database on the server that a variable names, and drops it afterwards.
pub fn with_database(variable: &str, test: impl FnOnce(&str)) {
    let url = std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; run the tests through tests/run.sh"));
    let name = format!("dsl_conduit_{}", std::process::id());
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let server = runtime.block_on(dsl::Database::connect(&url)).unwrap();
    let run = |verb| {
        runtime
            .block_on(server.run(&dsl::raw_statement(
                format!("{verb} DATABASE {name}").leak(),
                (),
            )))
            .unwrap()
    };
    let (address, parameters) = url.split_at(url.find('?').unwrap_or(url.len()));
    run("CREATE");
    test(&format!(
        "{}/{name}{parameters}",
        address.splitn(4, '/').take(3).collect::<Vec<_>>().join("/")
    ));
    run("DROP");
}
