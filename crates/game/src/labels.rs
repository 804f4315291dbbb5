//! Users' text, stored once however often it repeats.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use crate::limits::cost;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LabelId(u32);

#[derive(Debug, Default)]
pub(crate) struct Labels {
    texts: IndexSet<Box<str>, RandomState>,
    bytes: u64,
}

impl Labels {
    pub fn intern(&mut self, text: &str) -> LabelId {
        let index = self.texts.get_index_of(text).unwrap_or_else(|| {
            self.bytes += cost::LABEL + text.len() as u64;
            self.texts.insert_full(text.into()).0
        });
        LabelId(index as u32)
    }

    pub fn get(&self, label: LabelId) -> &str {
        &self.texts[label.0 as usize]
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

/// `infoset 3 ("late")`, or `infoset 3` without a label.
pub(crate) fn name_infoset(number: u64, label: &str) -> String {
    if label.is_empty() {
        format!("infoset {number}")
    } else {
        format!("infoset {number} ({label:?})")
    }
}

/// `"enter"`, or `action 2` without a label.
pub(crate) fn name_action(action: usize, label: &str) -> String {
    if label.is_empty() {
        format!("action {}", action + 1)
    } else {
        format!("{label:?}")
    }
}
