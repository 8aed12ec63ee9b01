//! The built-in programs. Each uses only `crate::program` and `crate::units`, as a user's would, and a test compiles
//! them outside this crate to keep it so.

mod black_hole;
mod popular_sharing;
mod prefetch;
mod traffic;
mod video_player;

use cachewave_program::Instance;
use cachewave_world::Programs;

use crate::program::Program;

pub fn add_built_in(programs: &mut Programs) {
    fn made(program: impl Program) -> Result<Instance, String> {
        Ok(Instance::Program(Box::new(program)))
    }
    programs.add("traffic", |params, ()| made(traffic::Traffic::new(params)));
    programs.add("popular-sharing", |params, ()| made(popular_sharing::PopularSharing::new(params)));
    programs.add("prefetch", |params, ()| made(prefetch::Prefetch::new(params)));
    programs.add("video-player", |params, ()| made(video_player::VideoPlayer::new(params)));
    programs.add("black-hole", |_: &black_hole::BlackHole, ()| made(black_hole::BlackHole {}));
}
