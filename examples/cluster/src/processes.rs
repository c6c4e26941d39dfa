//! A scheduler and two executors, each a copy of this program.
//!
//! Both kinds listen on every interface by default, so each is told to keep to loopback.

use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::Arc;
use std::time::Duration;

use ballista_executor::executor_process::{ExecutorProcessConfig, start_executor_process};
use ballista_scheduler::cluster::BallistaCluster;
use ballista_scheduler::config::SchedulerConfig;
use ballista_scheduler::scheduler_process::start_server;
use dsl::BoxError;

const HOST: &str = "127.0.0.1";

pub struct Cluster {
    scheduler_port: u16,
    processes: Vec<Child>,
}

impl Cluster {
    pub async fn start(work_folder: &Path) -> Result<Self, BoxError> {
        let listeners = [(); 5].map(|()| TcpListener::bind((HOST, 0)));
        let ports = listeners.map(|listener| listener?.local_addr().map(|address| address.port()));
        let ports = ports.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut cluster = Self {
            scheduler_port: ports[0],
            processes: Vec::new(),
        };
        cluster.spawn(work_folder, &ports[..1]).await?;
        for own in ports[1..].chunks(2) {
            cluster
                .spawn(work_folder, &[ports[0], own[0], own[1]])
                .await?;
        }
        Ok(cluster)
    }

    pub fn url(&self) -> String {
        format!("df://{HOST}:{}", self.scheduler_port)
    }

    /// Waits until the new process listens on its own first port.
    async fn spawn(&mut self, work_folder: &Path, ports: &[u16]) -> Result<(), BoxError> {
        self.processes.push(
            Command::new(std::env::current_exe()?)
                .args(ports.iter().map(u16::to_string))
                .env("TMPDIR", work_folder)
                // Ballista reads a plan by recursion, and a debug build needs more stack for that than a thread has.
                .env("RUST_MIN_STACK", (256 << 20).to_string())
                .spawn()?,
        );
        for _ in 0..600 {
            if TcpStream::connect((HOST, *ports.get(1).unwrap_or(&ports[0]))).is_ok() {
                return Ok(());
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        Err("a process of the cluster did not start".into())
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for process in &mut self.processes {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}

/// One port makes this process the scheduler; two more make it an executor.
pub async fn serve(arguments: &[String]) -> Result<(), BoxError> {
    match *arguments
        .iter()
        .map(|port| port.parse())
        .collect::<Result<Vec<u16>, _>>()?
    {
        [bind_port] => {
            let config = SchedulerConfig {
                bind_host: HOST.into(),
                external_host: HOST.into(),
                bind_port,
                ..SchedulerConfig::default()
            };
            let cluster = BallistaCluster::new_from_config(&config).await?;
            Ok(start_server(
                cluster,
                format!("{HOST}:{bind_port}").parse()?,
                Arc::new(config),
            )
            .await?)
        }
        [scheduler_port, port, grpc_port] => {
            let config = ExecutorProcessConfig {
                executor_id: format!("executor-{port}"),
                bind_host: HOST.into(),
                external_host: Some(HOST.into()),
                scheduler_host: HOST.into(),
                scheduler_port,
                port,
                grpc_port,
                vcores: 1,
                ..ExecutorProcessConfig::default()
            };
            Ok(start_executor_process(Arc::new(config)).await?)
        }
        _ => Err("run this program with no arguments".into()),
    }
}
