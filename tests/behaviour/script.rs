//! A program that tests put together, and a line to run it on.

use cachewave::program::*;
use cachewave::units::Duration;
use cachewave::{App, NoParams, Point};

use crate::common::*;

pub fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub fn name(content: u64) -> Name {
    Name::new(0, content, 0)
}

/// A program made of the hooks that a test gives it.
#[derive(Clone, Copy)]
pub struct Script {
    pub start: fn(&mut Node),
    pub timer: fn(&mut Node, u64),
    pub interest: fn(&mut Node, &mut Interest),
    pub miss: fn(&mut Node, &mut Interest),
    pub produced: fn(&mut Node, &mut Data),
    pub data: fn(&mut Node, &mut Data),
    pub nack: fn(&mut Node, &mut Nack),
    pub message: fn(&mut Node, Neighbour),
    pub reply: fn(&mut Node, &Reply),
}

pub const IDLE: Script = Script {
    start: |_| {},
    timer: |_, _| {},
    interest: |_, _| {},
    miss: |_, _| {},
    produced: |_, _| {},
    data: |_, _| {},
    nack: |_, _| {},
    message: |_, _| {},
    reply: |_, _| {},
};

impl Program for Script {
    fn start(&mut self, node: &mut Node) {
        (self.start)(node);
    }
    fn timer(&mut self, node: &mut Node, token: u64) {
        (self.timer)(node, token);
    }
    fn interest(&mut self, node: &mut Node, interest: &mut Interest) {
        (self.interest)(node, interest);
    }
    fn miss(&mut self, node: &mut Node, interest: &mut Interest) {
        (self.miss)(node, interest);
    }
    fn produced(&mut self, node: &mut Node, _: &Interest, data: &mut Data) {
        (self.produced)(node, data);
    }
    fn data(&mut self, node: &mut Node, data: &mut Data) {
        (self.data)(node, data);
    }
    fn nack(&mut self, node: &mut Node, nack: &mut Nack) {
        (self.nack)(node, nack);
    }
    fn message(&mut self, node: &mut Node, from: Neighbour, _: &Message) {
        (self.message)(node, from);
    }
    fn reply(&mut self, node: &mut Node, reply: &Reply) {
        (self.reply)(node, reply);
    }
}

impl Script {
    pub fn app(self) -> App {
        App::new().program("script", move |_: &NoParams| self)
    }

    pub fn run(self, settings: &str) -> Point {
        self.app()
            .run(&scenario(LINE, settings))
            .unwrap_or_else(|error| panic!("{error}"))
            .points
            .swap_remove(0)
    }
}

/// One request from node 2 to the producer, node 0. Data takes 1 ms to send and Interests none, so it takes 6 ms.
pub const LINE: &str = "
    run.requests = 1
    topology = { kind = 'line', nodes = 3 }
    links = { rate = '8 Mbps', delay = '1 ms' }
    packets = { interest_size = '0 B', data_header = '0 B' }
    workload = { consumers = 2, retries = 0, arrivals = { kind = 'constant', rate = '1/s' } }
    programs = ['script']
";
