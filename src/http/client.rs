//! Reads a request's token and its sender's address.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use poem::Request;
use poem::http::{HeaderMap, HeaderName, header};
use stemma_api::Client;

/// The headers in which a proxy on this machine may give the client's address, the most usual first.
const FORWARDING_HEADERS: [&str; 3] = ["x-forwarded-for", "x-real-ip", "forwarded"];

/// Returns the request's client. The address comes from `address_header` if that is given and present.
pub fn of(request: &Request, address_header: Option<&HeaderName>) -> Client {
    let authorizations = request.headers().get_all(header::AUTHORIZATION).into_iter();
    let token = authorizations.filter_map(|value| token(&String::from_utf8_lossy(value.as_bytes()))).next();
    let peer = request.remote_addr().as_socket_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), SocketAddr::ip);
    Client { token, address: forwarded_address(request.headers(), address_header, peer).unwrap_or(peer) }
}

/// Returns the address that a trusted proxy gives. With no header named, only a peer on loopback is trusted.
fn forwarded_address(headers: &HeaderMap, named: Option<&HeaderName>, peer: IpAddr) -> Option<IpAddr> {
    let name = match named {
        Some(name) => name.as_str(),
        None if peer.to_canonical().is_loopback() => {
            FORWARDING_HEADERS.into_iter().find(|it| headers.contains_key(*it))?
        }
        None => return None,
    };
    last_address(&String::from_utf8_lossy(headers.get_all(name).into_iter().next_back()?.as_bytes()))
}

/// Returns the bearer token in an `Authorization` value. `Basic` is meant for a proxy in front, and is ignored. Any
/// other scheme gives an empty token, which is then refused.
pub fn token(authorization: &str) -> Option<String> {
    let (scheme, rest) = authorization.trim().split_once(' ').unwrap_or((authorization, ""));
    match scheme.to_ascii_lowercase().as_str() {
        "" | "basic" => None,
        "bearer" => Some(rest.trim().into()),
        _ => Some(String::new()),
    }
}

/// Returns the last address in a forwarding header. The proxy adds that one, and the client may have written the
/// others.
fn last_address(list: &str) -> Option<IpAddr> {
    let entry = list.rsplit(',').next()?.to_ascii_lowercase();
    let node = entry.split(';').find_map(|pair| pair.trim().strip_prefix("for=")).unwrap_or(&entry);
    let node = node.trim().trim_matches('"');
    node.parse().map(|with_port: SocketAddr| with_port.ip()).or_else(|_| node.trim_matches(['[', ']']).parse()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn by_default_only_a_proxy_on_loopback_is_trusted() {
        let headers = HeaderMap::from_iter([(header::FORWARDED, "for=192.0.2.7".parse().unwrap())]);
        let is_trusted = |peer: &str| forwarded_address(&headers, None, peer.parse().unwrap()).is_some();
        assert_eq!(["127.0.0.1", "::1", "::ffff:127.0.0.1", "192.0.2.1"].map(is_trusted), [true, true, true, false]);
    }

    #[test]
    fn an_address_is_read_as_proxies_write_it() {
        for (header, address) in [
            ("192.0.2.1, 192.0.2.7", Some("192.0.2.7")),
            ("192.0.2.7:4711", Some("192.0.2.7")),
            ("2001:db8::7", Some("2001:db8::7")),
            ("for=192.0.2.1, proto=https;For=\"[2001:db8::7]:4711\"", Some("2001:db8::7")),
            ("for=\"[2001:db8::7]\"", Some("2001:db8::7")),
            ("192.0.2.1, unknown", None),
        ] {
            assert_eq!(last_address(header).map(|it| it.to_string()).as_deref(), address, "{header}");
        }
    }
}
