//! A batch: all that one node tells another in a frame.
//!
//! It is a block of JSON with the node's news, which is empty if there are none, and then the issues. Each of those has
//! four numbers (title, frame, serial, delay) and two blocks (subscriber, content). A block is its length and its
//! bytes, and every number has 64 bits, big-endian.

use std::sync::Arc;

use bytes::{Buf, BufMut, Bytes};
use serde::{Deserialize, Serialize};

use super::issue::{Masthead, Printed};
use super::{Draft, Issue, Wish};
use crate::{Error, Result};

/// What a node's objects have declared since its last batch.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct News {
    pub objects: Vec<String>,
    pub titles: Vec<Arc<Masthead>>,
    pub wishes: Vec<(String, Wish)>,
}

fn put_block(batch: &mut Vec<u8>, block: &[u8]) {
    batch.put_u64(block.len() as u64);
    batch.put_slice(block);
}

fn take_block(batch: &mut Bytes) -> Option<Bytes> {
    let length = usize::try_from(batch.try_get_u64().ok()?).ok()?;
    (length <= batch.len()).then(|| batch.split_to(length))
}

pub(super) fn begin(news: &News) -> Result<Vec<u8>> {
    let is_empty = news.objects.is_empty() && news.titles.is_empty() && news.wishes.is_empty();
    let json = if is_empty { Vec::new() } else { serde_json::to_vec(news).map_err(Error::package)? };
    let mut batch = Vec::new();
    put_block(&mut batch, &json);
    Ok(batch)
}

pub(super) fn put_issue(batch: &mut Vec<u8>, title: usize, issue: &Issue) {
    let Printed { frame, serial, draft, .. } = &*issue.0;
    [title as u64, *frame, *serial, draft.delay].into_iter().for_each(|number| batch.put_u64(number));
    put_block(batch, draft.subscriber.as_deref().unwrap_or_default().as_bytes());
    put_block(batch, &draft.content);
}

pub(super) fn take_news(batch: &mut Bytes) -> Option<News> {
    let json = take_block(batch)?;
    if json.is_empty() { Some(News::default()) } else { serde_json::from_slice(&json).ok() }
}

/// The number of a title, and its issue.
pub(super) fn take_issue(
    batch: &mut Bytes,
    masthead: impl Fn(usize) -> Option<Arc<Masthead>>,
) -> Option<(usize, Issue)> {
    let [title, frame, serial, delay] = [(); 4].map(|()| batch.try_get_u64().ok());
    let title = usize::try_from(title?).ok()?;
    let masthead = masthead(title)?;
    let subscriber = String::from_utf8(take_block(batch)?.to_vec()).ok()?;
    let subscriber = masthead.is_differentiated.then_some(subscriber);
    // A copy, as an issue that is kept for long should not keep its whole batch.
    let draft = Draft { content: Bytes::copy_from_slice(&take_block(batch)?), subscriber, delay: delay? };
    let frame = frame.filter(|&frame| frame < u64::MAX)?;
    Some((title, Issue(Arc::new(Printed { masthead, frame, serial: serial?, draft }))))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nodes of different releases meet in one run, so these bytes are fixed.
    #[test]
    fn a_batch_of_version_1_reads_and_is_written_the_same() {
        let news = concat!(
            r#"{"objects":["jet"],"titles":[{"category":"air","name":"track","owner":"jet","is_differentiated":true}],"#,
            r#""wishes":[["jet",{"category":"ground","title":null,"period":2,"keeps_all":true,"delay":3}]]}"#
        );
        let [length, title, frame, serial, delay, two, three] =
            [news.len() as u64, 0, 5, 6, 7, 2, 3].map(u64::to_be_bytes);
        let old = [&length, news.as_bytes(), &title, &frame, &serial, &delay, &two, b"me", &three, b"abc"].concat();

        let mut rest = Bytes::from(old.clone());
        let news = take_news(&mut rest).unwrap();
        let (title, issue) = take_issue(&mut rest, |title| news.titles.get(title).cloned()).unwrap();
        assert_eq!((issue.0.frame, issue.0.serial, issue.0.draft.delay, rest.len()), (5, 6, 7, 0));
        let mut new = begin(&news).unwrap();
        put_issue(&mut new, title, &issue);
        assert_eq!(new, old);
    }
}
