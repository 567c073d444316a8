//! Finding a name's version, which every read of a result starts with.
//!
//! Remembering the answer would let one replica serve what another has replaced, and a query for
//! each request costs several times the rest of a cached read. So requests that arrive while a
//! query runs share the next one: each still sees every save that was acknowledged before it
//! arrived.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::future::join_all;
use tokio::sync::{mpsc, oneshot};

use super::database::{Database, QUERY_TIME};
use super::{Shelf, Version, read};
use crate::format::Problem;

#[derive(PartialEq, Eq, Hash)]
struct Wanted {
    shelf: Shelf,
    name: String,
    /// `None` is the current one.
    version: Option<i64>,
}

type Found = Result<Option<Arc<Version>>, Problem>;

struct Lookup {
    wanted: Wanted,
    reply: oneshot::Sender<Found>,
}

/// The channel needs no bound of its own: each connection has at most one request in it.
#[derive(Clone)]
pub(super) struct Lookups(mpsc::UnboundedSender<Lookup>);

impl Lookups {
    pub(super) fn start(database: Arc<Database>) -> Self {
        let (sender, receiver) = mpsc::unbounded_channel();
        tokio::spawn(answer_in_batches(database, receiver));
        Self(sender)
    }

    pub(super) async fn find(&self, shelf: Shelf, name: &str, version: Option<i64>) -> Found {
        let wanted = Wanted {
            shelf,
            name: name.to_owned(),
            version,
        };
        let (reply, found) = oneshot::channel();
        self.0
            .send(Lookup { wanted, reply })
            .map_err(|_| Problem::panicked())?;
        found.await.map_err(|_| Problem::panicked())?
    }
}

async fn answer_in_batches(database: Arc<Database>, mut lookups: mpsc::UnboundedReceiver<Lookup>) {
    let mut batch = Vec::new();
    while lookups.recv_many(&mut batch, usize::MAX).await > 0 {
        let mut groups: HashMap<Wanted, Vec<_>> = HashMap::new();
        for Lookup { wanted, reply } in batch.drain(..) {
            groups.entry(wanted).or_default().push(reply);
        }
        let queries = groups
            .into_iter()
            .map(|(wanted, replies)| answer(&database, wanted, replies));
        join_all(queries).await;
    }
}

async fn answer(database: &Database, wanted: Wanted, replies: Vec<oneshot::Sender<Found>>) {
    let query = read::find(wanted.shelf, &wanted.name, wanted.version);
    let found = database.fetch(QUERY_TIME, query).await;
    let found = found.map(|mut versions| versions.pop().map(Arc::new));
    for reply in replies {
        let _ = reply.send(found.clone());
    }
}
