//! A BEGIN that waits for the transaction's first statement, and shares its round trip.
//!
//! The driver ends each request with a Sync, so a statement runs even if the BEGIN before it has failed. That is harmless for one of
//! our own queries, whose rows we then drop. A write goes with the BEGIN only if it has a [guard](crate::rewrite::Guard), and
//! any other statement waits for the answer.

use std::sync::{Mutex, PoisonError};

use tokio_postgres::{Client, Error};

use crate::execute::job::Call;
use crate::plan::Settings;
use crate::render::Origin;

#[derive(Debug, Default)]
pub(crate) struct Opening(Mutex<Phase>);

#[derive(Debug, Default, Clone, Copy, PartialEq)]
enum Phase {
    #[default]
    Settled,
    Unsent(&'static str),
    /// It was sent, and has failed or is not yet answered.
    InDoubt,
}

impl Opening {
    fn replace(&self, change: impl FnOnce(Phase) -> Phase) -> Phase {
        let mut phase = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let old = *phase;
        *phase = change(old);
        old
    }

    pub(crate) fn defer(&self, begin: &'static str) {
        self.replace(|_| Phase::Unsent(begin));
    }

    pub(crate) fn unsent(&self) -> Option<&'static str> {
        match self.replace(|phase| phase) {
            Phase::Unsent(begin) => Some(begin),
            Phase::Settled | Phase::InDoubt => None,
        }
    }

    pub(super) fn doubt(&self) {
        self.replace(|_| Phase::InDoubt);
    }

    pub(crate) fn is_in_doubt(&self) -> bool {
        self.replace(|phase| phase) == Phase::InDoubt
    }

    /// Forgets the BEGIN, and says whether the server has never heard of it.
    pub(crate) fn settle(&self) -> bool {
        matches!(self.replace(|_| Phase::Settled), Phase::Unsent(_))
    }

    /// Sends the BEGIN, if it is still to go, and then `rest`, as one request. The server skips the rest of that if a part fails.
    pub(super) async fn send(&self, client: &Client, rest: &str) -> Result<(), Error> {
        let Some(begin) = self.unsent() else {
            return client.batch_execute(rest).await;
        };
        self.doubt();
        // This is the mark that a guard looks for. A write may have been rendered with one, whatever goes first.
        client
            .batch_execute(&format!(
                "{begin}; SET LOCAL dsl.in_transaction = on; {rest}"
            ))
            .await?;
        self.settle();
        Ok(())
    }
}

/// Whether a call may be sent before its BEGIN is answered.
pub(super) fn may_go_early(call: &Call<'_>) -> bool {
    call.rendered.settings.contains(Settings::TRANSACTION_MARK)
        || (call.write.is_none()
            && call.rendered.origin == Origin::Library
            && !call.rendered.has_own_sql)
}
