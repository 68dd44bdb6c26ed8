//! A server on loopback that answers as toncenter does.

use func_runtime::{Boc, Cell};
use serde_json::{Value as Json, json};
use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    thread::{self, JoinHandle},
};

/// A status and a body.
pub(crate) type Reply = (u16, String);

pub(crate) struct Request {
    /// The request line and the headers, in lower case.
    pub(crate) head: String,
    pub(crate) body: Json,
}

/// Serves one request for each reply. Gives its URL, and a thread that gives the requests.
pub(crate) fn server(replies: Vec<Reply>) -> (String, JoinHandle<Vec<Request>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let serve = move |reply| answer(listener.accept().unwrap().0, reply);
    (url, thread::spawn(move || replies.into_iter().map(serve).collect()))
}

/// A SOCKS5 proxy that connects to nothing, but answers one request itself.
pub(crate) fn socks_proxy(reply: Reply) -> io::Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("socks5://{}", listener.local_addr()?);
    thread::spawn(move || -> io::Result<Request> {
        let (mut stream, mut greeting) = (listener.accept()?.0, [0; 2]);
        stream.read_exact(&mut greeting)?;
        stream.read_exact(&mut vec![0; greeting[1].into()])?;
        stream.write_all(&[5, 0])?; // no authentication
        stream.read_exact(&mut [0; 10])?; // the request for an IPv4 address
        stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?; // granted
        Ok(answer(stream, reply))
    });
    Ok(url)
}

fn answer(stream: TcpStream, (status, reply): Reply) -> Request {
    let (mut stream, mut head) = (BufReader::new(stream), String::new());
    while stream.read_line(&mut head).unwrap() > 2 {}
    let head = head.to_lowercase();
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
    stream.read_exact(&mut body).unwrap();
    let headers =
        format!("Connection: close\r\nLocation: /moved\r\nContent-Length: {}", reply.len());
    // A client hangs up on a body that is too large.
    _ = write!(stream.get_mut(), "HTTP/1.1 {status} X\r\n{headers}\r\n\r\n{reply}");
    let body = length.map_or(Json::Null, |_| serde_json::from_slice(&body).unwrap());
    Request { head, body }
}

/// The stack is JSON, or its text where it is too deep to build.
pub(crate) fn success(exit_code: i32, stack: impl ToString) -> Reply {
    let stack = stack.to_string();
    let result = format!(
        r#""@type":"smc.runResult","gas_used":769,"exit_code":{exit_code},"stack":{stack}"#
    );
    (200, format!(r#"{{"ok":true,"result":{{{result}}},"@extra":"1"}}"#))
}

pub(crate) fn rate_limited() -> Reply {
    (429, r#"{"ok":false,"result":"Ratelimit exceed","code":429}"#.into())
}

/// A number inside a tuple or list.
pub(crate) fn number(decimal: &str) -> Json {
    json!({ "@type": "tvm.stackEntryNumber", "number": { "@type": "tvm.numberDecimal", "number": decimal } })
}

/// The stack entry for a chain of cells: its bytes, and its `object` tree.
pub(crate) fn chain(cell: &Cell) -> String {
    let links = std::iter::successors(Some(cell.as_ref()), |link| link.reference(0));
    let open = |bits| format!(r#"{{"data":{{"b64":"","len":{bits}}},"special":false,"refs":["#);
    let opened: Vec<_> = links.map(|link| open(link.bit_len())).collect();
    let object = opened.concat() + &"]}".repeat(opened.len());
    format!(r#"["cell",{{"bytes":"{}","object":{object}}}]"#, Boc::encode_base64(cell))
}
