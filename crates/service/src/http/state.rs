//! What every handler shares.

use std::sync::Arc;

use serde::Serialize;
use tokenmenu_solver::Interrupt;

use crate::format::Problem;
use crate::http::Reply;
use crate::jobs::read::KeptUsage;
use crate::runtime::{Cache, Limits, Pool, Shelf};
use crate::store::Store;

/// What every handler shares. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct AppState(Arc<Shared>);

struct Shared {
    limits: Limits,
    pool: Pool,
    store: Store,
    cache: Cache,
    kept_usage: Arc<Shelf<KeptUsage>>,
}

impl AppState {
    pub(crate) fn new(limits: Limits, store: Store) -> Result<Self, Problem> {
        Ok(Self(Arc::new(Shared {
            pool: Pool::new(&limits)?,
            cache: Cache::new(limits.cache_bytes),
            kept_usage: Shelf::new(limits.keep_bytes, limits.keep_time)?,
            store,
            limits,
        })))
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.0.limits
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.store
    }

    pub(crate) fn cache(&self) -> &Cache {
        &self.0.cache
    }

    pub(crate) fn kept_usage(&self) -> &Shelf<KeptUsage> {
        &self.0.kept_usage
    }

    pub(crate) fn pool(&self) -> &Pool {
        &self.0.pool
    }

    /// Runs `work` on the compute pool, and writes its answer as JSON there too.
    pub(crate) async fn solve<T, F>(&self, work: F) -> Result<Reply, Problem>
    where
        T: Serialize,
        F: FnOnce(&Limits, &Interrupt) -> Result<T, Problem> + Send + 'static,
    {
        self.compute(move |limits, interrupt| Reply::new(&work(limits, interrupt)?))
            .await
    }

    /// Runs `work` on the compute pool, and hands back its value.
    pub(crate) async fn compute<T, F>(&self, work: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce(&Limits, &Interrupt) -> Result<T, Problem> + Send + 'static,
    {
        let limits = self.0.limits;
        self.0
            .pool
            .run(move |interrupt| work(&limits, interrupt))
            .await
    }
}
