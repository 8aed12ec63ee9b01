//! The memory that this process may have, and what it holds.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use cachewave_world::Room;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

static ROOM: LazyLock<Room> = LazyLock::new(|| {
    let (system, limits) = (system(), fs::read_to_string("/proc/self/limits").unwrap_or_default());
    let set = |name: &str| number_after(&limits, name);
    // Other systems add swap space as they go.
    let installed = cfg!(target_os = "linux").then(|| system.total_memory() + system.total_swap());
    let rooms = [
        (installed.filter(|&bytes| bytes > 0), "VmRSS:", "this machine's memory"),
        (cgroup_limit(Path::new("/")), "VmRSS:", "that of this job's or container's cgroup"),
        (set("Max address space"), "VmSize:", "set with ulimit -v"),
        (set("Max data size"), "VmData:", "set with ulimit -d"),
    ];
    let rooms = rooms
        .into_iter()
        .filter_map(|(limit, taken, cause)| Some(Room { limit: limit?, taken: status(taken), cause }));
    rooms.min_by_key(|room| room.limit.saturating_sub(room.taken)).unwrap_or(Room::UNLIMITED)
});

/// The tightest of the limits past which this process would be stopped.
pub fn room() -> Room {
    *ROOM
}

/// Four fifths of the memory that is free, within the [`room`] and what Slurm has granted.
pub fn default_budget() -> u64 {
    let variable = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok().filter(|&number| number > 0);
    let by_cpu = || Some(variable("SLURM_MEM_PER_CPU")?.saturating_mul(variable("SLURM_CPUS_ON_NODE")?));
    // Some clusters watch a job's memory with no cgroup.
    let granted =
        variable("SLURM_MEM_PER_NODE").or_else(by_cpu).map(|mebibytes| mebibytes.saturating_mul(1 << 20));
    let free = Some(system().available_memory()).filter(|&bytes| bytes > 0);
    [free, granted].into_iter().flatten().fold(room().limit, u64::min) / 5 * 4
}

/// The bytes that this process holds now; 0 where that cannot be known.
pub fn in_use() -> u64 {
    let Ok(pid) = sysinfo::get_current_pid() else { return 0 };
    let mut system = System::new();
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[pid]),
        false,
        ProcessRefreshKind::nothing().without_tasks().with_memory(),
    );
    system.process(pid).map_or(0, sysinfo::Process::memory)
}

/// The most that it has held so far, or else what it holds now.
pub fn peak() -> u64 {
    match status("VmHWM:") {
        0 => in_use(),
        bytes => bytes,
    }
}

fn system() -> System {
    let mut system = System::new();
    system.refresh_memory();
    system
}

/// The bytes in a line of Linux's account of this process; 0 elsewhere.
fn status(name: &str) -> u64 {
    number_after(&fs::read_to_string("/proc/self/status").unwrap_or_default(), name)
        .map_or(0, |kibibytes| kibibytes << 10)
}

fn number_after(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// The least memory limit of this process's cgroup and of those above it, in the file system at `root`.
///
/// Slurm sets the limit on the job's cgroup, and runs the process a few levels below it.
fn cgroup_limit(root: &Path) -> Option<u64> {
    let read = |path: &str| fs::read_to_string(root.join(path)).ok();
    let (groups, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let limit_under = |mount: &str| {
        let (place, kind) = mount.split_once(" - ")?;
        let (place, kind): (Vec<&str>, Vec<&str>) = (place.split(' ').collect(), kind.split(' ').collect());
        let (file, is_ours): (_, &dyn Fn(&str) -> bool) = match kind[..] {
            ["cgroup2", ..] => ("memory.max", &str::is_empty),
            ["cgroup", _, options] if has_memory(options) => ("memory.limit_in_bytes", &has_memory),
            _ => return None,
        };
        let mut lines = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        let (_, group) = lines.find(|(controllers, _)| is_ours(controllers))?;
        // A container may have only its own part of the tree mounted.
        let below = Path::new(group).strip_prefix(place.get(3)?).unwrap_or(Path::new(""));
        let top = root.join(place.get(4)?.trim_start_matches('/'));
        let limit =
            |level: &Path| fs::read_to_string(top.join(level).join(file)).ok()?.trim().parse::<u64>().ok();
        below.ancestors().filter_map(limit).min()
    };
    mounts.lines().filter_map(limit_under).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in
            [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)].iter().chain(files)
        {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), text).unwrap();
        }
        cgroup_limit(root.path())
    }

    const V2: &str = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    #[test]
    fn a_slurm_jobs_limit_is_found_above_its_task_in_either_version() {
        let files = [
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"),
            ("sys/fs/cgroup/slurm/job_7/step_batch/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "1\n"),
        ];
        assert_eq!(limit("0::/slurm/job_7/step_batch/task_0\n", V2, &files), Some(4000));
        assert_eq!(limit("0::/user.slice\n", V2, &files), None);
        let mounts = "33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu\n36 32 0:33 / /cg/memory rw - cgroup cgroup rw,memory";
        let files = [
            ("cg/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cg/memory/slurm/job_7/memory.limit_in_bytes", "3000\n"),
        ];
        assert_eq!(limit("5:cpu:/\n4:memory:/slurm/job_7/step_0\n0::/\n", mounts, &files), Some(3000));
    }

    #[test]
    fn a_containers_limit_is_found_at_the_top_of_what_it_sees() {
        assert_eq!(limit("0::/\n", V2, &[("sys/fs/cgroup/memory.max", "2000\n")]), Some(2000));
        let mount = "36 32 0:33 /docker/1f /cg ro - cgroup cgroup rw,memory";
        assert_eq!(
            limit("4:memory:/docker/1f\n", mount, &[("cg/memory.limit_in_bytes", "1000\n")]),
            Some(1000)
        );
    }
}
