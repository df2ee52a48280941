use std::pin::pin;
use std::task::{Context, Waker};

use tutti_ambassador::ExceptionKind::*;
use tutti_ambassador::{LogicalTime, TimeKind};

use super::*;

#[test]
fn events_come_by_time_then_by_sender_then_as_sent() {
    let (_server, address) = start();
    let mut reader = writer("reader", &address);
    for (name, notes) in [("b", [(5, 9.0), (3, 2.0), (4, 2.0)]), ("a", [(6, 9.5), (1, 2.0), (2, 2.0)])] {
        let mut sender = writer(name, &address);
        notes.into_iter().for_each(|(number, time)| sender.send_at(&Note { number }, time).unwrap());
    }
    assert_eq!((numbers(&reader.next_events(100.0).unwrap()), reader.time()), (vec![1, 2, 3, 4], 2.0));
    let rest = reader.advance_to(50.0).unwrap();
    assert_eq!((numbers(&rest), rest[1].time(), reader.time()), (vec![5, 6], Some(9.5), 50.0));
    assert_eq!((reader.next_events(100.0).unwrap().len(), reader.time()), (0, 100.0));
}

#[test]
fn a_step_is_one_frame() {
    const STEPS: u64 = 200;
    let (_server, address) = start();
    std::thread::scope(|threads| {
        for mut federate in [writer("a", &address), writer("b", &address)] {
            threads.spawn(move || {
                let before = federate.rti().frames_sent();
                for step in 1..=STEPS {
                    (0..3).for_each(|number| federate.send_at(&Note { number }, step as f64).unwrap());
                    assert_eq!(numbers(&federate.advance_to(step as f64).unwrap()), [0, 1, 2]);
                }
                // A thread that is descheduled between a send and the request has the send leave without it.
                let frames = federate.rti().frames_sent() - before;
                assert!((STEPS..STEPS * 3 / 2).contains(&frames), "{frames}");
            });
        }
    });
}

#[test]
fn integer_time_is_exact_past_the_doubles() {
    const LATE: i64 = (1 << 53) + 1;
    let (_server, address) = start();
    let join = |name| builder(name).integer_time().lookahead(1).join(&address).unwrap();
    let (mut sender, mut reader) = (join("sender"), join("reader"));
    reader.subscribe::<Note>().unwrap();
    sender.publish::<Note>().unwrap();
    sender.send_at(&Note { number: 1 }, LATE).unwrap();
    drop(sender);
    assert_eq!((reader.next_events(LATE + 1).unwrap()[0].time(), reader.time()), (Some(LATE), LATE));
    assert_refused(builder("float").join(&address), CouldNotCreateLogicalTimeFactory, "with integer_time()");
    assert!(matches!(builder("any").any_time(TimeKind::Float).join(&address).unwrap().time(), LogicalTime::Integer(_)));
}

#[test]
fn a_wait_that_timed_out_is_taken_up_again() {
    let (_server, address) = start();
    let mut slow = writer("slow", &address);
    let mut observer = builder("observer").constrained(true).timeout(BRIEFLY).join(&address).unwrap();
    observer.subscribe::<Note>().unwrap();
    assert_refused(observer.advance_to(5.0), TimedOut, "advance_to(5)");
    assert_refused(observer.advance_to(6.0), InTimeAdvancingState, "advance_to(5) is unfinished");
    slow.send_at(&Note { number: 1 }, 3.0).unwrap();
    slow.advance_to(5.0).unwrap();
    let events = observer.advance_to(5.0).unwrap();
    assert_eq!((numbers(&events), events[0].sender()), (vec![1], Some("slow")));
}

#[test]
fn a_refused_send_or_request_is_reported_and_the_federate_goes_on() {
    let (_server, address) = start();
    let mut federate = writer("a", &address);
    federate.send_at(&Note { number: 1 }, 0.5).unwrap();
    assert_refused(federate.advance_to(5.0), InvalidLogicalTime, "an earlier send_interaction_with_time");
    federate.advance_to(5.0).unwrap();
    assert_refused(federate.next_events(4.0), LogicalTimeAlreadyPassed, "next_message_request");
    federate.advance_to(6.0).unwrap();
    federate.send_at(&Note { number: 1 }, 0.5).unwrap();
    assert_refused(federate.resign(), InvalidLogicalTime, "an earlier send_interaction_with_time");
}

#[tokio::test]
async fn async_federates_share_a_thread_and_a_dropped_wait_loses_nothing() {
    fn sendable<F: Future + Send>(future: F) -> F {
        future
    }
    let (_server, address) = start();
    let join = |name| sendable(builder(name).lookahead(1.0).join_async(&address));
    let (mut sender, mut reader) = tokio::try_join!(join("sender"), join("reader")).unwrap();
    sendable(sender.publish::<Note>()).await.unwrap();
    reader.subscribe::<Note>().await.unwrap();
    tokio::try_join!(sender.wait_for(["reader"]), sendable(reader.wait_for(["sender"]))).unwrap();
    sendable(sender.send_at(&Note { number: 1 }, 2.0)).await.unwrap();
    assert!(pin!(reader.advance_to(9.0)).poll(&mut Context::from_waker(Waker::noop())).is_pending());
    let (_, events) = tokio::try_join!(sender.advance_to(9.0), sendable(reader.advance_to(9.0))).unwrap();
    assert_eq!(numbers(&events), [1]);
    sender.resign().await.unwrap();
    drop(reader);
    assert_refused(Federate::builder("test", "late").join(&address), FederationExecutionDoesNotExist, "");
}
