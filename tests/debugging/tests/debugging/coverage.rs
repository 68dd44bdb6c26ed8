//! lcov files. Coverage is set for a whole process, so each test starts this program again.

use super::*;
use std::{
    env, fs,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Output, Stdio},
    sync::mpsc,
    thread,
    time::{Duration, SystemTime},
};

fn classify(number: i32) -> bool {
    LocalVm::new(&covered::CODE, Cell::default()).call(covered::classify(number)).is_ok()
}

#[test]
#[ignore = "the tests below run it"]
fn child_that_succeeds_ten_times() {
    let workers = [(); 2].map(|()| thread::spawn(|| (0..5).all(|_| classify(8))));
    assert!(workers.into_iter().all(|worker| worker.join().unwrap()));
}

#[test]
#[ignore = "the tests below run it"]
fn child_that_throws_five_times() {
    assert!((0..5).all(|_| !classify(2)));
}

#[test]
#[ignore = "a test below runs it"]
fn waits_to_be_killed() {
    assert!(classify(8) && !classify(2));
    println!("reached");
    thread::sleep(Duration::from_secs(60));
}

#[test]
#[ignore = "a test below runs it"]
fn leaves_a_worker_running() {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        sender.send((0..7).all(|_| classify(8))).unwrap();
        thread::sleep(Duration::from_secs(60));
    });
    assert!(receiver.recv().unwrap());
}

fn start(folder: &Path, threads: usize) -> Child {
    Command::new(env::current_exe().unwrap())
        .args(["--ignored", "coverage::child", &format!("--test-threads={threads}")])
        .env("FUNC_COVERAGE", folder)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap()
}

fn finish(child: Child) -> Output {
    child.wait_with_output().unwrap()
}

#[test]
fn parallel_processes_and_threads_add_up_in_one_file() {
    let folder = tempfile::tempdir().unwrap();
    let children = [1, 2, 1, 2].map(|threads| start(folder.path(), threads));
    assert!(children.map(finish).iter().all(|output| output.status.success()));

    let text = fs::read_to_string(folder.path().join("lcov.info")).unwrap();
    let (path, counts) = text.strip_prefix("TN:func_rs\nSF:").unwrap().split_once('\n').unwrap();
    assert!(Path::new(path).is_absolute() && Path::new(path).ends_with("contracts/covered.fc"));
    // 40 runs halve three times, and 20 throw at their second try. Lines 1, 16 and 17 have no code.
    let expected = "
        FN:3,halve FN:8,nothing FN:9,nothing_either FN:11,odd\\u{2c}name;1 FN:15,classify FN:31,main
        FNDA:160,halve FNDA:60,nothing FNDA:0,nothing_either FNDA:40,odd\\u{2c}name;1
        FNDA:60,classify FNDA:0,main FNF:6 FNH:4
        BRDA:4,5,0,20 BRDA:4,5,1,140 BRDA:20,5,0,0 BRDA:20,5,1,60 BRDA:22,9,0,- BRDA:22,9,1,-
        BRF:6 BRH:3
        DA:3,160 DA:4,160 DA:5,140 DA:8,60 DA:9,0 DA:11,40 DA:12,40 DA:15,60 DA:19,60 DA:20,60
        DA:21,0 DA:22,0 DA:23,0 DA:25,60 DA:26,120 DA:28,40 DA:31,0 LF:17 LH:12 end_of_record";
    assert_eq!(Vec::from_iter(counts.lines()), Vec::from_iter(expected.split_whitespace()));
}

#[test]
fn a_thread_that_outlives_its_test_counts_in_full() {
    let folder = tempfile::tempdir().unwrap();
    let output = Command::new(env::current_exe().unwrap())
        .args(["--ignored", "coverage::leaves_a_worker_running"])
        .env("FUNC_COVERAGE", folder.path())
        .output();
    assert!(output.unwrap().status.success());
    let text = fs::read_to_string(folder.path().join("lcov.info")).unwrap();
    assert!(text.contains("FNDA:7,classify") && text.matches("SF:").count() == 1, "{text}");
}

#[test]
fn a_process_that_is_killed_has_recorded_what_it_reached() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = Command::new(env::current_exe().unwrap())
        .args(["--ignored", "--nocapture", "coverage::waits_to_be_killed"])
        .env("FUNC_COVERAGE", folder.path())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("reached")));
    child.kill().unwrap();
    child.wait().unwrap();
    let read = || fs::read_to_string(folder.path().join("lcov.info")).unwrap();
    assert!(read().contains("FNDA:1,classify") && read().contains("BRDA:4,5,0,1"), "{}", read());

    // The next process makes one record of it again.
    assert!(finish(start(folder.path(), 1)).status.success());
    assert!(
        read().matches("SF:").count() == 1 && read().contains("FNDA:16,classify"),
        "{}",
        read()
    );
}

#[test]
fn counts_from_before_an_edit_are_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let (path, edited) = (folder.path().join("lcov.info"), folder.path().join("edited.fc"));
    fs::write(&edited, "").unwrap();
    let record =
        |path: &Path| format!("TN:func_rs\nSF:{}\nDA:1,7\nend_of_record\n", path.display());
    let untouched = folder.path().join("untouched.fc");
    fs::write(&path, [&edited, &untouched, Path::new("deleted.fc")].map(record).concat()).unwrap();
    for (file, age) in [(&path, 60), (&untouched, 120)] {
        let file = fs::File::options().create(true).append(true).open(file).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
    }

    assert!(finish(start(folder.path(), 1)).status.success());
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains("untouched.fc") && !text.contains("edited.fc"), "{text}");
    assert!(!text.contains("deleted.fc"), "{text}");
}

#[test]
fn another_tools_records_stay_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lcov.info");
    let theirs = "SF:/src/lib.rs\nDA:1,2,checksum\nend_of_record\n\
                  TN:func_rs\nSF:rewritten.fc\nFNL:0,1,3\nFNA:0,2,main\nend_of_record\n";
    fs::write(&path, theirs).unwrap();
    for runs in [15, 30] {
        assert!(finish(start(folder.path(), 1)).status.success());
        let text = fs::read_to_string(&path).unwrap();
        assert!(
            text.starts_with(theirs) && text.contains(&format!("FNDA:{runs},classify")),
            "{text}"
        );
    }
}

#[test]
fn a_file_that_cannot_be_added_to_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lcov.info");
    for text in ["my notes\n", "TN:func_rs\nSF:a.fc\nDA:1,"] {
        fs::write(&path, text).unwrap();
        let output = finish(start(folder.path(), 1));
        assert!(String::from_utf8_lossy(&output.stdout).contains("`lcov.info` cannot be added to"));
        assert_eq!((output.status.success(), &*fs::read_to_string(&path).unwrap()), (false, text));
    }
}

#[test]
fn a_folder_that_cannot_be_written_fails_the_test() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let output = finish(start(file.path(), 1));
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(!output.status.success() && text.contains("which FUNC_COVERAGE names"), "{text}");
}
