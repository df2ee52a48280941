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
