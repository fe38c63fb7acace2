//! How much memory the system lets this process use.

use std::fs;
use std::path::{Component, Path};

/// The least of the machine's memory and the limits of the process's control groups, by which containers, systemd
/// units and Slurm jobs are bounded. `None` if the system tells neither.
pub(crate) fn limit() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    machine.into_iter().chain(cgroup_limit(Path::new("/sys/fs/cgroup"), &membership)).min()
}

/// `membership` has a line `ID:CONTROLLERS:PATH` for each hierarchy. Every group above the process's own binds it too.
/// A container may see its own group as the root, whatever the path says.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let mut limits = Vec::new();
    for line in membership.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (hierarchy, files) = match controllers {
            // Version 2. Past `memory.high` the kernel throttles the process almost to a halt.
            "" => (root.to_owned(), &["memory.max", "memory.high"][..]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), &["memory.limit_in_bytes"][..])
            }
            _ => continue,
        };
        let group = Path::new(group.trim_start_matches('/'));
        let is_visible = |folder: &&Path| folder.components().all(|part| part != Component::ParentDir);
        for folder in group.ancestors().filter(is_visible) {
            for file in files {
                // No limit reads as `max`.
                let text = fs::read_to_string(hierarchy.join(folder).join(file)).unwrap_or_default();
                limits.extend(text.trim().parse::<u64>().ok());
            }
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let root = tempfile::TempDir::new().unwrap();
        for (file, limit) in [
            ("memory.max", "9000"),
            ("system.slice/memory.max", "5000"),
            ("system.slice/treecut.service/memory.max", "1000"),
            ("system.slice/open.service/memory.max", "max"),
            ("system.slice/slow.service/memory.high", "700"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "2000"),
            ("memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{limit}\n")).unwrap();
        }
        for (membership, limit) in [
            ("0::/system.slice/treecut.service\n", Some(1000)),
            ("0::/system.slice/open.service\n", Some(5000)),
            ("0::/system.slice/slow.service\n", Some(700)),
            ("0::/docker/not-mounted-here\n", Some(9000)),
            ("5:cpu,cpuacct:/slurm\n4:memory:/slurm/job_7/step_0\n", Some(2000)),
            ("", None),
        ] {
            assert_eq!(cgroup_limit(root.path(), membership), limit, "{membership}");
        }
    }
}
