//! Frames that real clients sent, and frames that they accepted.

use std::collections::BTreeSet;

use protox::prost_reflect::DynamicMessage;
use tutti_proto::fedpro::{HEADER_BYTES, Header, kind};
use tutti_proto::{Bytes, Call, Callback, Form, TimeKind};

use crate::message;

/// Each frame's header and payload, with the comment beside it.
fn frames(sender: &str) -> Option<Vec<(Header, Bytes, String)>> {
    let mut frames = Vec::new();
    for file in std::fs::read_dir(tutti_testkit::shared("fedpro/captures")?).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for line in text.lines().filter_map(|line| line.strip_prefix(sender)) {
            let (hex, comment) = line.trim().split_once(' ').unwrap();
            let frame: Bytes =
                (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect();
            assert_eq!(Header::frame_size(&frame), Some(frame.len()));
            frames.push((Header::read(&frame).unwrap(), frame.slice(HEADER_BYTES..), comment.to_owned()));
        }
    }
    Some(frames)
}

#[test]
fn every_frame_of_a_real_client_decodes() {
    let Some(frames) = frames("C") else { return };
    let mut forms = BTreeSet::new();
    for (header, payload, comment) in &frames {
        match header.kind {
            kind::CALL_REQUEST => {
                Call::decode(payload, TimeKind::Float).unwrap_or_else(|error| panic!("{comment}: {error}"));
                let (form, _) = tutti_proto::wire::open_envelope(payload).unwrap();
                let name = Form::of_call(form).unwrap().wire_name();
                assert!(
                    comment.split(' ').any(|word| word.trim_end_matches([',', ':', ';']) == name),
                    "{comment}: {name}"
                );
                forms.insert(form);
            }
            kind::CALLBACK_RESPONSE => {
                DynamicMessage::decode(message("CallbackResponse"), payload.get(4..).unwrap_or_default()).unwrap();
            }
            other => assert!(
                [kind::NEW_SESSION, kind::HEARTBEAT, kind::TERMINATE_SESSION, kind::RESUME_REQUEST].contains(&other)
            ),
        }
    }
    assert!(forms.len() >= 175, "only {} forms", forms.len());
}

#[test]
fn every_callback_that_a_real_client_accepted_is_written_the_same() {
    let Some(frames) = frames("S") else { return };
    let mut forms = BTreeSet::new();
    for (_, payload, comment) in frames.iter().filter(|(header, ..)| header.kind == kind::CALLBACK_REQUEST) {
        let theirs = DynamicMessage::decode(message("CallbackRequest"), &payload[..]).unwrap();
        let Some((form, _)) = theirs.fields().next() else { continue };
        let mut ours = Vec::new();
        Callback::decode::<Callback>(payload, TimeKind::Float).unwrap().encode(&mut ours);
        assert_eq!(DynamicMessage::decode(message("CallbackRequest"), &ours[..]).unwrap(), theirs, "{comment}");
        forms.insert(form.number());
    }
    assert_eq!(forms.len(), 62);
}
