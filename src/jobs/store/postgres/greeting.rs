//! What a process finds out about the database at its start.

use super::super::sql::Connection;
use super::session::Session;
use super::{Result, StoreError};

/// A busy pooler can pass one round by chance.
const POOLER_ROUNDS: usize = 4;

/// Refuses a pooler that lends out a backend for each transaction. This runs before any setting is made, since that
/// would pass to the pooler's other clients.
///
/// One that lends the backend it got back last gives both sessions the same. One that takes its backends in turn gives
/// a session another each time.
pub(super) fn refuse_transaction_pooling(first: &mut Session, second: &mut Session) -> Result<()> {
    let own = [first.ask_backend()?, second.ask_backend()?];
    let mut is_pooled = own[0] == own[1];
    for _ in 0..POOLER_ROUNDS {
        is_pooled |= [first.ask_backend()?, first.ask_backend()?, second.ask_backend()?] != [own[0], own[0], own[1]];
    }
    if is_pooled {
        let cause = "the address is of a pooler in transaction mode, which cannot keep a session's settings or LISTEN; \
                     connect directly, or to a pooler in session mode";
        return Err(StoreError::Other(cause.into()));
    }
    Ok(())
}

pub(super) fn check_settings(session: &mut Session) -> Result<()> {
    let sql = "SELECT current_setting('fsync') = 'on', current_setting('server_encoding'),
        EXISTS (SELECT 1 FROM pg_tables WHERE schemaname = 'treecut' AND tablename = 'meta')";
    for mut row in session.query(sql, &[])? {
        let (has_fsync, encoding, has_store): (bool, String, bool) = (row.take(), row.take(), row.take());
        if !has_fsync {
            tracing::warn!("the database runs with fsync off: a crash of its machine can lose accepted jobs");
        }
        if !["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
            let cause = format!("the database's encoding {encoding} cannot hold every name; use one in UTF8");
            // A store that exists must go on opening.
            if !has_store {
                return Err(StoreError::Other(cause));
            }
            tracing::warn!("{cause}");
        }
    }
    Ok(())
}
