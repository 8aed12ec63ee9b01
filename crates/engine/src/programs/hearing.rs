//! Which of the busiest hooks any program has. A program need not say: its defaults report themselves when first called.

use std::any::TypeId;

use cachewave_program::host::Hook;

use super::{Roster, Seat};

#[derive(Default)]
pub struct Hearing {
    /// For each table that has instances, their type, and a bit for each hook that they may have.
    tables: Vec<Option<(TypeId, u8)>>,
    /// The bits of all tables together.
    wanted: u8,
}

impl Hearing {
    pub fn new(roster: &Roster, seats: &[Seat]) -> Self {
        let mut hearing = Self::default();
        for (seat, instance) in seats.iter().zip(&roster.instances) {
            hearing.tables.resize(seat.table + 1, None);
            hearing.tables[seat.table] = Some((instance.implementor(), u8::MAX));
            hearing.wanted = u8::MAX;
        }
        hearing
    }

    #[inline(always)]
    pub fn wants(&self, hook: Hook) -> bool {
        self.wanted & 1 << hook as u8 != 0
    }

    /// The type `implementor` lacks `hook`. True if that is news about the program of `table`.
    pub fn rule_out(&mut self, table: usize, implementor: TypeId, hook: Hook) -> bool {
        let bit = 1 << hook as u8;
        let Some((_, hooks)) =
            self.tables[table].as_mut().filter(|(own, hooks)| hooks & bit != 0 && *own == implementor)
        else {
            return false;
        };
        *hooks &= !bit;
        self.wanted = self.tables.iter().flatten().fold(0, |all, (_, hooks)| all | hooks);
        true
    }
}
