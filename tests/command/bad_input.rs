//! Bad input gets exit status 2 and one line that names the file, the line and the cause.

use super::{FORK, Folder};

#[test]
fn a_faulty_instance_is_refused_on_one_line() {
    let cases = [
        ("edge 3 0\ne 1 2\ne 2 3\ne 3 1\n", "4: the edge 3 - 1 closes a cycle: 3 - 2 - 1 - 3"),
        ("edge 2 0\ne 2 2\n", "2: the edge 2 - 2 is a loop"),
        ("edge 2 1\ne 1 2\nd 1 3\n", "3: there is no vertex 3; vertices are numbered 1 to 2"),
        ("edge 2 0\ne 1 2 -1\n", "2: the weight `-1` is negative"),
        ("edge 2 2\ne 1 2\nd 1 2\n", "3: the file ends after 1 of the header's 2 pairs; is it truncated?"),
        ("vertex 2 0\ne 1 2\nw 1 4000000000000000000\nw 2 4e36\n", "4: the weight `4e36` is out of range"),
        (
            "edge 1000000000000 0\n",
            "1: the header claims 1000000000000 vertices, more than the limit of 20000000 vertices",
        ),
    ];
    for (text, message) in cases {
        let ran = Folder::with(&[("bad.tmc", &format!("p multicut {text}"))]).run("solve bad.tmc --json");
        ran.failed(2, message);
        assert_eq!(ran.stderr, format!("error: bad.tmc:{message}\n"));
    }
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.0.path().join("huge.tmc")).unwrap().set_len((1 << 30) + 1).unwrap();
    folder.run("solve huge.tmc").failed(2, "huge.tmc: the file is larger than the limit of 1 GiB");
}

#[test]
fn bad_usage_names_its_cause() {
    let folder = Folder::with(FORK);
    let cases = [
        ("--algorithm best", "possible values: auto"),
        ("--algorithm flow-augmentation", "does not apply"),
        ("--max-size -1", "a whole number from 0 up, or `none`"),
        ("--max-weight -1", "is negative"),
        ("--time-limit soon", "a number of seconds"),
        ("--memory-limit lots", "a size such as"),
        ("--confidence 1", "--confidence must lie above 0 and below 1"),
        ("--format xlsx", "there is no format `xlsx`"),
        ("--weights absent.csv", "absent.csv: there is no such file"),
        ("--output pairs.csv", "it is an input of this command"),
        ("--output ./fork.csv", "it is an input of this command"),
        ("--output absent/cut.csv", "its folder does not exist"),
    ];
    for (flags, message) in cases {
        folder.run(&format!("solve fork.csv --pairs pairs.csv {flags}")).failed(2, message);
    }
    folder.run("solve .").failed(2, "this is a folder");
    folder.run("solve - --pairs -").failed(2, "only one file can be standard input");
    assert_eq!(folder.read("pairs.csv"), FORK[1].1);
}
