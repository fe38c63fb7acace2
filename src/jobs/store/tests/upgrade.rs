//! What keeps a worker from solving a job that it does not fully understand.

use std::collections::BTreeSet;

use prost::Message;
use prost_types::FileDescriptorSet;

use super::*;

/// For each released version of the store, how many fields a job could have.
const RELEASED_FIELDS: &[(i64, usize)] = &[(1, 45)];

/// The fields of `JobSpec`, of `Input` and of every message of ours within them.
fn fields_of_a_job() -> usize {
    let files = FileDescriptorSet::decode(wire::DESCRIPTORS).unwrap().file;
    let messages: Vec<_> =
        files.iter().filter(|file| file.package() == "treecut.v1").flat_map(|file| &file.message_type).collect();
    let (mut unvisited, mut fields) = (vec!["JobSpec", "Input"], BTreeSet::new());
    while let Some(name) = unvisited.pop() {
        for field in messages.iter().filter(|message| message.name() == name).flat_map(|message| &message.field) {
            if fields.insert((name, field.number())) {
                unvisited.extend(field.type_name().strip_prefix(".treecut.v1."));
            }
        }
    }
    fields.len()
}

#[test]
fn jobs_get_new_fields_only_with_a_new_version_of_the_store() {
    let &(version, fields) = RELEASED_FIELDS.last().unwrap();
    assert!(fields_of_a_job() >= fields, "a released field is gone");
    assert!(fields_of_a_job() == fields || schema::VERSION > version, "add a migration, if only an empty one");
}

#[test]
fn the_first_release_cannot_claim_from_a_migrated_store() {
    let stores = Stores::new(None);
    let store = stores.next();
    let its_claim = "SELECT id, job, part, part_end, threads, memory, size, deaths > 0 FROM task";
    assert!(store.read(|tx| tx.query(its_claim, &[])).err().unwrap().to_string().contains("no such column: size"));
}

#[test]
fn a_migration_gives_tasks_their_owners() {
    let stores = Stores::new(None);
    let folder = stores.folder.path().join("0");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("jobs.sqlite"), include_bytes!("../../../../tests/released/f6e6828/jobs.sqlite"))
        .unwrap();
    let released = rusqlite::Connection::open(folder.join("jobs.sqlite")).unwrap();
    released.execute_batch("UPDATE batch SET owner = 'bob' WHERE name = 'queued-groups'").unwrap();
    drop(released);
    let owners = stores.reopen().unwrap().read(|tx| tx.column::<String>("SELECT owner FROM task ORDER BY job", &[]));
    assert_eq!(owners.unwrap(), ["", "", "", "bob", "bob"]);
}
