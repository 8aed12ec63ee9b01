//! The requests of programs. They are kept going as the workloads' are, but each has habits of its own.

use cachewave_node::{AppId, NodeId};
use cachewave_params::{Bits, Count};
use cachewave_program::Reply;
use cachewave_scenario::{OrUnlimited, Patience};
use cachewave_scheduler::Duration;
use cachewave_workload::{Ask, Window};

use super::{Consumers, Habits, Host, RequestKey};
use crate::apps::arrivals::Asker;
use crate::probe::Ended;

/// What a program asks for.
pub struct Order {
    /// The number of the instance, and of its `[[programs]]` table.
    pub owner: usize,
    pub table: usize,
    pub node: NodeId,
    pub ask: cachewave_program::Ask,
}

/// What a program's request has beyond a workload's.
pub struct Errand {
    pub habits: Habits,
    pub is_one_packet: bool,
    owner: usize,
    tag: u64,
    /// Whether it began after issuing had stopped, so that the run does not wait for it.
    is_late: bool,
    reply: Option<Reply>,
}

impl Errand {
    pub(super) fn end(&mut self, ended: &Ended) {
        let hops = ended.hops as f64 / f64::from(ended.delivered.max(1));
        self.reply = Some(Reply::new(
            (ended.name, self.tag),
            ended.outcome,
            ended.latency,
            Bits(ended.bits.total()),
            hops,
        ));
    }
}

impl Consumers {
    /// Issues a program's request. Nothing is sent until it is [begun](Self::begin).
    pub fn issue_order(
        &mut self,
        Order { owner, table, node, ask }: Order,
        is_late: bool,
        has_radios: bool,
        host: &mut impl Host,
    ) -> RequestKey {
        let usual = cachewave_scenario::Workload::default();
        let given = cachewave_scenario::Workload {
            window: ask.window.map_or(usual.window.clone(), Window::fixed),
            lifetime: ask.lifetime.unwrap_or(usual.lifetime),
            retries: ask.retries.map_or(usual.retries, |retries| OrUnlimited(Some(Count(retries.into())))),
            patience: ask.patience.map(Patience::Fixed),
            ..usual
        };
        let (name, is_one_packet) = (ask.name, ask.is_one_packet);
        let errand = Errand {
            habits: Habits::of(&given, has_radios),
            is_one_packet,
            owner,
            tag: ask.tag,
            is_late,
            reply: None,
        };
        let asker =
            Asker { app: AppId((self.apps.len() + table) as u8), user: self.errands.insert(errand) as u32 };
        let segments = if is_one_packet { 1 } else { self.catalogs[name].segments(name.content()) };
        self.late += usize::from(is_late);
        self.apart += u64::from(!ask.is_for_user);
        let nonce = self.next_request();
        let nonce = if ask.is_for_user { nonce } else { nonce.apart() };
        self.open(asker, nonce, &Ask { node: node.0, name, segments, ride: Duration::ZERO }, host)
    }

    /// Whether `asker` stands for a program's request.
    #[inline(always)]
    pub fn is_errand(&self, asker: Asker) -> bool {
        asker.app.index() >= self.apps.len()
    }

    /// Forgets a program's request that has ended, and gives its owner and how it went.
    pub fn take_reply(&mut self, asker: Asker) -> Option<(usize, Reply)> {
        let errand = self.errands.remove(asker.user as usize);
        Some((errand.owner, errand.reply?))
    }

    #[inline(never)]
    pub(super) fn end_errand(&mut self, asker: Asker, ended: &Ended) {
        let errand = &mut self.errands[asker.user as usize];
        self.late -= usize::from(errand.is_late);
        errand.end(ended);
    }

    #[inline(always)]
    pub(super) fn is_one_packet(&self, asker: Asker) -> bool {
        self.is_errand(asker) && self.errands[asker.user as usize].is_one_packet
    }

    #[inline(always)]
    pub(super) fn habits(&self, asker: Asker) -> &Habits {
        match self.apps.get(asker.app.index()) {
            Some(app) => &app.habits,
            None => &self.errands[asker.user as usize].habits,
        }
    }
}
