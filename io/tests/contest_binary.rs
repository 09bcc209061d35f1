use std::fs;
use std::process::Command;

fn judge(input: &str) -> (bool, String, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("venus.in"), input).unwrap();
    let run =
        Command::new(env!("CARGO_BIN_EXE_venus-contest")).current_dir(&folder).output().unwrap();
    let answer = fs::read_to_string(folder.path().join("venus.out")).ok();
    (run.status.success(), String::from_utf8(run.stderr).unwrap(), answer)
}

#[test]
fn writes_the_answer() {
    let outcome = judge(include_str!("../../examples/venus.in"));
    assert_eq!(outcome, (true, String::new(), Some("50\n4 3 1 2\n".to_owned())));
}

#[test]
fn bad_input_writes_nothing() {
    let (succeeded, error, answer) = judge("1 5\n7 30 februarie 0\n");
    assert_eq!((succeeded, answer), (false, None));
    assert!(error.contains("venus.in: line 2"), "{error}");
}
