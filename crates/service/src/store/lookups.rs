//! Finding a scenario's version, which every read of a result starts with.
//!
//! Remembering the answer would let one replica serve what another has replaced, and a query for each request costs
//! several times the rest of a cached read. So requests that arrive while a query runs share the next one: each still
//! sees every save that was acknowledged before it arrived.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::future::join_all;
use tokio::sync::{mpsc, oneshot};

use super::database::{Database, QUERY_TIME};
use super::{ScenarioVersion, read};
use crate::format::Problem;

/// A name, and a version or else the current one.
type Wanted = (String, Option<i64>);
type Found = Result<Option<Arc<ScenarioVersion>>, Problem>;

/// The channel needs no bound of its own: each connection has at most one request in it.
#[derive(Clone)]
pub(super) struct Lookups(mpsc::UnboundedSender<(Wanted, oneshot::Sender<Found>)>);

impl Lookups {
    pub(super) fn start(database: Arc<Database>) -> Self {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        tokio::spawn(async move {
            let mut arrived = Vec::new();
            while receiver.recv_many(&mut arrived, usize::MAX).await > 0 {
                let mut groups: HashMap<Wanted, Vec<_>> = HashMap::new();
                for (wanted, reply) in arrived.drain(..) {
                    groups.entry(wanted).or_default().push(reply);
                }
                join_all(
                    groups
                        .into_iter()
                        .map(|(wanted, replies)| answer(&database, wanted, replies)),
                )
                .await;
            }
        });
        Self(sender)
    }

    pub(super) async fn find(&self, wanted: Wanted) -> Found {
        let (reply, found) = oneshot::channel();
        self.0
            .send((wanted, reply))
            .map_err(|_| Problem::panicked())?;
        found.await.map_err(|_| Problem::panicked())?
    }
}

async fn answer(
    database: &Database,
    (name, version): Wanted,
    replies: Vec<oneshot::Sender<Found>>,
) {
    let found = database
        .within(QUERY_TIME, read::find(&database.pool, &name, version))
        .await;
    let found = found.map(|version| version.map(Arc::new));
    for reply in replies {
        let _ = reply.send(found.clone());
    }
}
