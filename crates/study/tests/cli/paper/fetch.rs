//! scripts/fetch-data.sh, against a server of the test's own on the loopback interface.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;
use std::{fs, thread};

use crate::common::{Outcome, Sandbox};

/// Made-up rows in the shape of a data set.
fn table(header: &str, rows: usize) -> String {
    format!("{header}\n{}", "1,0\n".repeat(rows))
}

/// Starts the server, and returns its address.
fn serve() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = match request[0].split(' ').nth(1).unwrap() {
                "/heart" => ("200 OK", table("row.names,chd", 462)),
                "/fish" => ("200 OK", table("zg,count", 250)),
                "/moved" => ("301 Moved\r\nLocation: /fish", String::new()),
                "/short" => ("200 OK", table("zg,count", 100)),
                "/page" => ("200 OK", "<html>Sign in</html>".to_owned()),
                _ => ("404 Not Found", String::new()),
            };
            let length = body.len();
            write!(stream, "HTTP/1.0 {status}\r\nContent-Length: {length}\r\n\r\n{body}").unwrap();
        }
    });
    address
}

#[test]
fn saves_whole_tables_and_nothing_else() {
    if ["bash", "curl"]
        .iter()
        .any(|program| Command::new(program).arg("--version").output().is_err())
    {
        return testkit::skip("the download script needs bash and curl");
    }
    let (sandbox, server) = (Sandbox::new(), serve());
    let fetch = |heart: &str, fish: &str| {
        let mut script = Command::new("bash");
        script.arg(testkit::root().join("scripts/fetch-data.sh")).arg(sandbox.path("my data"));
        script
            .env("HEART_URL", format!("{server}/{heart}"))
            .env("FISH_URL", format!("{server}/{fish}"));
        Outcome::of(script.env("no_proxy", "127.0.0.1"))
    };
    let saved = || fs::read_dir(sandbox.path("my data")).unwrap().count();

    assert!(fetch("gone", "page").with_status(1).stderr.contains("save it yourself"));
    assert_eq!(saved(), 0);
    let said = fetch("gone", "fish").with_status(1).stderr;
    assert!(said.contains(&format!("open {server}/gone in a browser")), "{said}");
    fs::remove_file(sandbox.path("my data/fish.csv")).unwrap();
    assert!(fetch("heart", "page").with_status(1).stderr.contains("save it yourself"));
    fetch("heart", "short").with_status(1);
    assert_eq!(saved(), 1);
    assert!(fetch("gone", "moved").with_status(0).stderr.contains("heart.csv is already there"));
    assert_eq!(sandbox.read("my data/heart.csv"), table("row.names,chd", 462));
    assert_eq!(sandbox.read("my data/fish.csv"), table("zg,count", 250));
}
