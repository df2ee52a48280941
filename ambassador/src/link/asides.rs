//! Inquiries and notices. They travel beside the numbered messages, and are no part of the federation's course.

use tutti_proto::grpc::Aside;

#[derive(Default)]
pub(super) struct Asides {
    last_number: u64,
    inquiries: Vec<Inquiry>,
    /// What the RTI has said unasked.
    pub notices: Vec<String>,
}

struct Inquiry {
    question: Aside,
    is_sent: bool,
    answer: Option<Aside>,
}

impl Asides {
    /// Queues an inquiry, and gives its number.
    pub fn ask(&mut self, content: Vec<u8>) -> u64 {
        self.last_number += 1;
        let question = Aside { number: self.last_number, content, is_refusal: false };
        self.inquiries.push(Inquiry { question, is_sent: false, answer: None });
        self.last_number
    }

    pub fn has_unsent(&self) -> bool {
        self.inquiries.iter().any(|inquiry| !inquiry.is_sent)
    }

    pub fn write_unsent(&mut self, frame: &mut Vec<u8>) {
        for inquiry in self.inquiries.iter_mut().filter(|inquiry| !inquiry.is_sent) {
            inquiry.question.write(frame);
            inquiry.is_sent = true;
        }
    }

    /// What was unanswered on an earlier socket is asked again.
    pub fn reopen(&mut self) {
        self.inquiries.iter_mut().for_each(|inquiry| inquiry.is_sent = inquiry.answer.is_some());
    }

    pub fn take_in(&mut self, aside: Aside) {
        match self.inquiries.iter_mut().find(|inquiry| inquiry.question.number == aside.number) {
            Some(inquiry) => inquiry.answer = Some(aside),
            None if aside.number == 0 => self.notices.push(String::from_utf8_lossy(&aside.content).into_owned()),
            None => {}
        }
    }

    pub fn take_answer(&mut self, number: u64) -> Option<Aside> {
        let is_it = |inquiry: &Inquiry| inquiry.question.number == number && inquiry.answer.is_some();
        let index = self.inquiries.iter().position(is_it)?;
        self.inquiries.swap_remove(index).answer
    }

    pub fn abandon(&mut self, number: u64) {
        self.inquiries.retain(|inquiry| inquiry.question.number != number);
    }
}
