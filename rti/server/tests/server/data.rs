//! The data folder: restarts, damage, saves, and what earlier releases wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::{TempDir, tempdir};
use tutti_ambassador::*;
use tutti_server::{Error, Server};
use tutti_testkit::Proxy;

use crate::member::{Member, both_framings, step_together};

fn serve(folder: &Path) -> Result<Server, Error> {
    Server::builder().data(folder).start()
}

fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    paths.map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap())).collect()
}

/// What a crash at this moment would leave.
fn copy(folder: &Path) -> TempDir {
    let copy = tempdir().unwrap();
    files(folder).iter().for_each(|(name, content)| fs::write(copy.path().join(name), content).unwrap());
    copy
}

/// Two members in lockstep, one on each framing, that reach the RTI through proxies.
struct Pair {
    members: [Member; 2],
    proxies: [Proxy; 2],
}

impl Pair {
    fn start(server: &Server) -> Self {
        let proxies = both_framings(server).map(|address| Proxy::to(&address));
        let members = [0, 1].map(|index| Member::join(&proxies[index].address(), "f", ["a", "b"][index]));
        members.iter().for_each(Member::use_time);
        Self { members, proxies }
    }

    fn move_to(&self, server: &Server) {
        for (proxy, address) in self.proxies.iter().zip(both_framings(server)) {
            proxy.retarget(&address);
            proxy.cut_all();
        }
    }

    fn step(&self, steps: std::ops::Range<u32>) {
        step_together(self.members.each_ref(), steps);
    }
}

#[test]
fn a_clean_shutdown_leaves_only_a_snapshot_and_the_run_goes_on() {
    let folder = tempdir().unwrap();
    let server = serve(folder.path()).unwrap();
    let pair = Pair::start(&server);
    pair.step(0..10);
    server.stop().unwrap();
    assert_eq!(files(folder.path()).into_keys().filter(|name| name != "lock").collect::<Vec<_>>(), ["snapshot"]);
    let server = serve(folder.path()).unwrap();
    pair.move_to(&server);
    pair.step(10..20);
}

#[test]
fn a_torn_last_record_is_dropped() {
    let folder = tempdir().unwrap();
    let mut servers = vec![(serve(folder.path()).unwrap(), folder)];
    let pair = Pair::start(&servers[0].0);
    for (round, kept) in (0..).zip([3, 16, 20, 0]) {
        pair.step(round * 5..round * 5 + 5);
        let crashed = copy(servers.last().unwrap().1.path());
        let (name, mut journal) =
            files(crashed.path()).into_iter().find(|(name, _)| name.starts_with("journal")).unwrap();
        let first_record = journal.iter().position(|byte| *byte == b'\n').unwrap() + 1;
        match kept {
            0 => journal.extend([0; 100]),
            _ => journal.extend_from_within(first_record..first_record + kept),
        }
        fs::write(crashed.path().join(name), journal).unwrap();
        servers.push((serve(crashed.path()).unwrap(), crashed));
        pair.move_to(&servers.last().unwrap().0);
    }
    pair.step(20..25);
    drop(pair);
}

#[test]
fn the_journal_is_compacted_as_it_grows() {
    let folder = tempdir().unwrap();
    let server = serve(folder.path()).unwrap();
    let pair = Pair::start(&server);
    let alone = Member::join(&server.grpc_address(), "other", "alone");
    (0..17).for_each(|number| alone.send(number, 1 << 20).unwrap());
    while folder.path().join("journal-1").exists() {
        alone.rti.query_logical_time().unwrap();
    }
    pair.step(0..5);
    drop(alone);
    let crashed = copy(folder.path());
    let restarted = serve(crashed.path()).unwrap();
    pair.move_to(&restarted);
    pair.step(5..10);
    drop(pair);
}

/// A crashed RTI's folder, with a federation in mid run.
fn crashed() -> TempDir {
    let folder = tempdir().unwrap();
    let server = serve(folder.path()).unwrap();
    let pair = Pair::start(&server);
    pair.step(0..3);
    pair.members[0]
        .rti
        .confirmed()
        .send_interaction_with_time(pair.members[0].note, pair.members[0].values(9, 8), "", 9.0)
        .unwrap();
    pair.members[1].rti.register_federation_synchronization_point("open", "").unwrap();
    copy(folder.path())
}

fn assert_refused(folder: &Path, file: &str, cause: &str) {
    let before = files(folder);
    let refusal = serve(folder).err().expect("a refusal").to_string();
    assert!(refusal.contains(file) && refusal.contains(cause), "{refusal}");
    assert_eq!(files(folder), before);
}

#[test]
fn damage_anywhere_is_refused_by_name_and_nothing_is_touched() {
    let original = crashed();
    for (name, content) in files(original.path()).into_iter().filter(|(name, _)| name != "lock") {
        for index in (0..content.len()).step_by(content.len() / 40).chain([content.len() - 1]) {
            let (folder, mut damaged) = (copy(original.path()), content.clone());
            damaged[index] ^= 0x10;
            fs::write(folder.path().join(&name), damaged).unwrap();
            assert_refused(folder.path(), &name, "nothing was changed");
        }
    }
    let folder = copy(original.path());
    fs::rename(folder.path().join("journal-1"), folder.path().join("journal-2")).unwrap();
    assert_refused(folder.path(), "journal-1", "missing");
    fs::write(folder.path().join("snapshot"), "tutti snapshot 2\n").unwrap();
    assert_refused(folder.path(), "snapshot", "version 2");
    fs::remove_file(folder.path().join("snapshot")).unwrap();
    assert_refused(folder.path(), "snapshot", "missing");
}

#[test]
fn a_replay_that_would_differ_from_what_was_sent_is_refused() {
    let folder = crashed();
    let path = folder.path().join("journal-1");
    let mut journal = fs::read(&path).unwrap();
    let start = journal.iter().position(|byte| *byte == b'\n').unwrap() + 1;
    let (header, rest) = journal[start..].split_at_mut(16);
    let payload = &mut rest[..u64::from_le_bytes(*header.first_chunk().unwrap()) as usize];
    // Another checksum of the output, in a record that is sound in itself.
    *payload.last_mut().unwrap() ^= 1;
    header[8..12].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
    let own = crc32fast::hash(&header[..12]);
    header[12..].copy_from_slice(&own.to_le_bytes());
    fs::write(&path, journal).unwrap();
    assert_refused(folder.path(), "journal-1", "other than what federates were sent");
}

#[test]
fn a_second_rti_on_the_same_folder_is_refused() {
    let folder = tempdir().unwrap();
    let _first = serve(folder.path()).unwrap();
    assert_refused(folder.path(), &folder.path().display().to_string(), "another RTI");
}

/// A released fixture never changes. `UPDATE=1` writes those of a version that has none yet.
#[test]
fn the_folders_of_version_1_open_whole() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/data-v1");
    if std::env::var_os("UPDATE").is_some() && !fixtures.exists() {
        let folder = crashed();
        for kind in ["crashed", "stopped"] {
            fs::create_dir_all(fixtures.join(kind)).unwrap();
            files(folder.path())
                .iter()
                .for_each(|(name, bytes)| fs::write(fixtures.join(kind).join(name), bytes).unwrap());
            serve(folder.path()).unwrap().stop().unwrap();
        }
    }
    for kind in ["crashed", "stopped"] {
        let folder = copy(&fixtures.join(kind));
        let server = serve(folder.path()).unwrap();
        let newcomer = Member::join(&server.grpc_address(), "f", "newcomer");
        assert_eq!(newcomer.rti.query_galt(), Ok(Some(4.0.into())));
        assert!(newcomer.rti.get_federate_handle("a").is_ok() && newcomer.rti.get_federate_handle("b").is_ok());
        assert!(
            matches!(newcomer.next(), Callback::AnnounceSynchronizationPoint { synchronization_point_label: label, .. } if label == "open")
        );
    }
}

const LABEL: &str = "../../a label/that is no path";

/// Saves a federation whose one member is at time 7, destroys it, and gives the file.
fn save(folder: &Path) -> PathBuf {
    let server = serve(folder).unwrap();
    let member = Member::join(&server.grpc_address(), "f", "a");
    member.rti.time_advance_request(7.0).unwrap();
    member.expect_grant(7.0);
    member.rti.request_federation_save(LABEL).unwrap();
    assert!(matches!(member.next(), Callback::InitiateFederateSave { .. }));
    member.rti.federate_save_begun().unwrap();
    member.rti.federate_save_complete().unwrap();
    assert_eq!(member.next(), Callback::FederationSaved {});
    member.rti.resign_federation_execution(ResignAction::NoAction).unwrap();
    member.rti.destroy_federation_execution("f").unwrap();
    let saves = folder.join("saves");
    let names: Vec<_> = files(&saves).into_keys().collect();
    assert_eq!(names.len(), 1);
    saves.join(&names[0])
}

#[test]
fn a_save_restores_after_a_restart() {
    let folder = tempdir().unwrap();
    save(folder.path());
    let server = serve(folder.path()).unwrap();
    let member = Member::join(&server.fedpro_address(), "f", "a");
    member.rti.request_federation_restore(LABEL).unwrap();
    while !matches!(member.next(), Callback::InitiateFederateRestore { .. }) {}
    member.rti.federate_restore_complete().unwrap();
    assert_eq!(member.next(), Callback::FederationRestored {});
    assert_eq!(member.rti.query_logical_time(), Ok(7.0.into()));
}

#[test]
fn a_damaged_save_is_refused_and_harms_nothing() {
    let folder = tempdir().unwrap();
    let path = save(folder.path());
    let mut content = fs::read(&path).unwrap();
    content.truncate(content.len() / 2);
    fs::write(&path, &content).unwrap();
    let server = serve(folder.path()).unwrap();
    let member = Member::join(&server.grpc_address(), "f", "a");
    member.rti.request_federation_restore(LABEL).unwrap();
    assert_eq!(member.next(), Callback::RequestFederationRestoreFailed { label: LABEL.into() });
    assert_eq!((member.rti.query_logical_time(), fs::read(&path).unwrap()), (Ok(0.0.into()), content));
}
