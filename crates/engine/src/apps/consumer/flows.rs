//! The windows of paced users. A *flow* is all the Interests that one window spans.

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_scheduler::Time;
use cachewave_workload::Congestion;
use slab::Slab;

use super::paced::Queue;
use super::{Consumers, Host, RequestKey, Try, Want};
use crate::Happening;
use crate::apps::arrivals::Asker;
use crate::probe::Probe;

#[derive(Clone, Copy)]
pub struct FlowId(u32);

impl FlowId {
    pub fn add(flows: &mut Slab<Flow>, flow: Flow) -> Self {
        Self(flows.insert(flow) as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Flow {
    window: Congestion,
    /// The Interests that take up room in it.
    pub under_way: u32,
    /// The serial number of the next packet to be asked for.
    next: u64,
    last_data: Option<(Time, Name)>,
    /// What has room first, and then the requests with packets that they have yet to ask for.
    retries: Queue,
    unasked: VecDeque<RequestKey>,
    /// Whom to call for a new request when there is room for one, unless it is the flow of one download.
    asker: Option<Asker>,
    /// Whether that call is yet to be answered. The last never is.
    is_calling: bool,
    /// Whether Interests are being sent for it right now, further up the stack.
    is_pumping: bool,
}

impl Flow {
    pub fn new(window: Congestion, asker: Option<Asker>) -> Self {
        let (last_data, retries, unasked) = Default::default();
        Self {
            window,
            under_way: 0,
            next: 0,
            last_data,
            retries,
            unasked,
            asker,
            is_calling: false,
            is_pumping: false,
        }
    }

    pub fn size(&self) -> f64 {
        self.window.size()
    }

    /// Data has come over the network. It counts once, however many of the flow's requests it answers.
    #[inline]
    pub fn receive(&mut self, now: Time, (name, serial): (Name, u64), is_marked: bool) {
        if self.last_data.replace((now, name)) != Some((now, name)) {
            self.window.receive(now, (serial, self.next), is_marked);
        }
    }

    pub fn lose(&mut self, now: Time, serial: u64) {
        self.window.lose(now, (serial, self.next));
    }

    /// The want of `lost` gives up its room, and waits for the next.
    pub fn set_aside(&mut self, name: Name, lost: Try) {
        self.under_way -= 1;
        self.retries.add(name, lost);
    }
}

impl Consumers {
    /// A new request joins its flow.
    #[inline(never)]
    pub(super) fn join_flow(&mut self, id: FlowId, key: RequestKey, host: &mut impl Host) {
        let flow = &mut self.paced.flows[id.index()];
        flow.is_calling = false;
        flow.unasked.push_back(key);
        self.pump(id, host);
    }

    /// A packet of a request has come, and more are to follow.
    #[inline(never)]
    pub(super) fn go_on_in_flow(&mut self, id: FlowId, key: RequestKey, host: &mut impl Host) {
        if self.catalogs[self.requests[key].name].is_layered() {
            self.paced.flows[id.index()].unasked.push_front(key);
        }
        self.pump(id, host);
    }

    /// Sends Interests for as long as the window has room.
    pub(super) fn pump(&mut self, id: FlowId, host: &mut impl Host) {
        if std::mem::replace(&mut self.paced.flows[id.index()].is_pumping, true) {
            return;
        }
        // The flow of one download goes with its request, which may end at any step.
        while let Some(flow) = self.paced.flows.get_mut(id.index()) {
            let has_room = f64::from(flow.under_way) < flow.window.size();
            if has_room && let Some(want) = flow.retries.take(&self.wants) {
                self.retry_or_give_up(want, host);
            } else if has_room && let Some(key) = flow.unasked.pop_front() {
                self.ask_in_flow(id, key, host);
            } else {
                if let Some(asker) = flow.asker.filter(|_| has_room && !flow.is_calling) {
                    flow.is_calling = true;
                    host.call_for_request(asker);
                }
                flow.is_pumping = false;
                return;
            }
        }
    }

    /// Asks for the next packet of a request, unless that has ended. Layers go one at a time.
    fn ask_in_flow(&mut self, id: FlowId, key: RequestKey, host: &mut impl Host) {
        let Some(request) = self.requests.get(key) else { return };
        let flow = &mut self.paced.flows[id.index()];
        if request.asked + 1 < request.segments && !self.catalogs[request.name].is_layered() {
            flow.unasked.push_front(key);
        }
        flow.under_way += 1;
        flow.next += 1;
        let (serial, window, node) = (flow.next - 1, flow.window.size(), request.node);
        let want = self.add_want(key, host.now());
        self.paced.note(want).serial = serial;
        let Want { name, nonce, .. } = self.wants[want.index()];
        host.probe().step(node, name, nonce, || Happening::Admitted { window });
        self.express(want, host);
    }
}
