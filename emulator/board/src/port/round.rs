//! Rounds of calls. In each, the version 2 peripherals hear the same wires, and then their answers go onto those together.

use super::journal::{Journal, Moment};
use super::parts::Parts;
use super::slot::Slot;
use super::wires::{News, Wires};

/// An instant in which the parties have answered each other this often is taken to have no end.
pub const MAX_ROUNDS: u64 = 1000;

/// The round that is under way.
#[derive(Default)]
pub struct Round {
    /// Counts the rounds that called for another, to tell who keeps an instant going.
    pub number: u64,
    pub now: Moment,
    /// Nothing while each answers as it did before.
    pub answers: Option<Answers>,
}

/// What the answers of one peripheral, or of a whole round, come to.
#[derive(Clone, Copy, Default)]
pub struct Answers {
    /// They change the wires or ask for another call at once, so the instant needs another round.
    pub is_active: bool,
    /// The wires that are now driven the other way.
    pub inverted: u64,
    /// They do more than that: take a wire, let go of one, or change a pull.
    pub need_gathering: bool,
}

impl Answers {
    /// Those of a peripheral that has been unplugged.
    pub const UNPLUGGED: Self = Self { is_active: true, inverted: 0, need_gathering: true };

    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self {
            is_active: self.is_active | other.is_active,
            inverted: self.inverted | other.inverted,
            need_gathering: self.need_gathering | other.need_gathering,
        }
    }
}

impl Parts {
    /// Lets the version 2 peripherals hear the wires. Returns whether any has a new answer.
    #[inline(always)]
    pub fn begin_rounds(&mut self, wires: &Wires, news: News, now: Moment, journal: &mut Journal) -> bool {
        self.round.now = now;
        self.run_round(wires, news, journal);
        self.round.answers.is_some()
    }

    /// The loop is compiled for each kind of news, since edges are far commoner and need far less.
    #[inline(always)]
    fn run_round(&mut self, wires: &Wires, news: News, journal: &mut Journal) {
        match news {
            News::Edges => self.tell_all(wires, News::Edges, journal),
            News::Wakes => self.tell_all(wires, News::Wakes, journal),
            News::Anything => self.tell_all_everything(wires, journal),
        }
    }

    #[inline(always)]
    fn tell_all(&mut self, wires: &Wires, news: News, journal: &mut Journal) {
        for slot in &mut self.slots {
            slot.hear(wires, news, &mut self.round, journal);
        }
    }

    #[inline(never)]
    fn tell_all_everything(&mut self, wires: &Wires, journal: &mut Journal) {
        self.tell_all(wires, News::Anything, journal);
    }

    /// Lets them answer each other until none has more to say, and takes up their wake times.
    #[inline(never)]
    pub fn end_rounds(&mut self, wires: &mut Wires, journal: &mut Journal) {
        let mut first_round = self.round.number;
        while let Some(mut answers) = self.round.answers.take().filter(|answers| answers.is_active) {
            self.round.number += 1;
            if self.round.number - first_round == MAX_ROUNDS {
                self.unplug_oscillating(self.round.now, self.round.number - 1 - MAX_ROUNDS / 2, journal);
                (first_round, answers.need_gathering) = (self.round.number, true);
            }
            if self.may_invert && !answers.need_gathering && wires.can_invert(answers.inverted) {
                wires.invert_others(answers.inverted);
            } else {
                self.gather(wires);
            }
            let (_, news) = wires.resolve();
            self.run_round(wires, news.max(News::Wakes), journal);
        }
        self.update_first_wake();
    }

    /// Ends an instant that would not end, by unplugging whoever has kept it going since round `since`.
    #[cold]
    fn unplug_oscillating(&mut self, now: Moment, since: u64, journal: &mut Journal) {
        let oscillates =
            |slot: &Slot| slot.evented().is_some_and(|evented| evented.last_active_round > since);
        let ids: Vec<_> =
            self.slots.iter().filter(|slot| oscillates(slot)).map(|slot| slot.plan.id.clone()).collect();
        for slot in self.slots.iter_mut().filter(|slot| oscillates(slot)) {
            let others: Vec<_> = ids.iter().filter(|id| **id != slot.plan.id).map(String::as_str).collect();
            let whom = if others.is_empty() { "itself".to_owned() } else { others.join(" and ") };
            let cause = format!(
                "the lines never settle, as it answers {whom} for ever within one instant; give it a delay with a later wake time"
            );
            slot.unplug(now, journal, cause);
        }
    }
}
