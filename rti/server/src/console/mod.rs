//! The `--http` port: the console, metrics and a health check. It has a thread of its own, and locks the hub briefly.

mod api;
mod metrics;
mod site;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Incoming;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::oneshot;

use crate::Error;
use crate::access::{Access, Rights};
use crate::hub::{Declined, SharedHub};
use crate::net::{Door, Listener, Pass};

const BODY_BYTES_MAX: usize = 64 << 10;
/// How long a connection may be idle, or take over a request.
const PATIENCE: Duration = Duration::from_secs(30);
const TEXT: &str = "text/plain; charset=utf-8";
const JSON: &str = "application/json";

/// Nothing but the page's own files may load or run, and no other site may frame or embed it.
const PROTECTIONS: [(&str, &str); 5] = [
    ("content-security-policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "index.html",
    "style.css",
    "icon.svg",
    "main.js",
    "api.js",
    "dom.js",
    "chart.js",
    "lanes.js",
    "flows.js",
    "objects.js",
    "tail.js",
    "model.js"
];

type Response = hyper::Response<Full<Bytes>>;
type Refusal = (StatusCode, String);

/// The running port. Dropping this closes it.
pub(crate) struct Console {
    pub address: SocketAddr,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Drop for Console {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            let _ = (stop.send(()), thread.join());
        }
    }
}

struct Service {
    hub: SharedHub,
    access: Access,
    site: site::Site,
}

impl Console {
    pub fn start(door: &Door, address: &str, hub: &SharedHub) -> Result<Self, Error> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = {
            let _entered = runtime.enter();
            door.listen("http", address)?
        };
        let settings = hub.lock().settings.clone();
        let site = site::Site::new(address, settings.http_hosts, door.is_tls());
        let service = Arc::new(Service { hub: Arc::clone(hub), access: settings.access, site });
        let (address, (stop, stopped)) = (listener.address()?, oneshot::channel());
        let thread = std::thread::Builder::new().name("tutti-console".into()).spawn(move || {
            runtime.spawn(accept(listener, service));
            let _ = runtime.block_on(stopped);
        })?;
        Ok(Self { address, running: Some((stop, thread)) })
    }
}

async fn accept(mut listener: Listener, service: Arc<Service>) {
    loop {
        let socket = listener.accept().await;
        let (service, pass) = (Arc::clone(&service), socket.pass.clone());
        let respond = hyper::service::service_fn(move |request| {
            let (service, pass) = (Arc::clone(&service), pass.clone());
            async move { Ok::<_, Infallible>(service.respond(request, &pass).await) }
        });
        let mut http = hyper::server::conn::http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
        tokio::spawn(http.serve_connection(TokioIo::new(socket), respond));
    }
}

impl Service {
    async fn respond(&self, request: Request<Incoming>, pass: &Pass) -> Response {
        let is_page = request.uri().path() == "/";
        let (status, (content_type, body)) = match self.route(request, pass).await {
            Ok(content) => (StatusCode::OK, content),
            Err((status @ StatusCode::UNAUTHORIZED, _)) if is_page && let Ok(page) = file("index.html") => {
                (status, page)
            }
            Err((status, reason)) => (status, (TEXT, (reason + "\n").into())),
        };
        let mut response = Response::new(Full::new(body));
        *response.status_mut() = status;
        let challenge = (status == StatusCode::UNAUTHORIZED).then_some(("www-authenticate", "Bearer realm=\"Tutti\""));
        for (name, value) in PROTECTIONS.into_iter().chain([("content-type", content_type)]).chain(challenge) {
            response.headers_mut().insert(HeaderName::from_static(name), HeaderValue::from_static(value));
        }
        response
    }

    async fn route(&self, request: Request<Incoming>, pass: &Pass) -> Result<(&'static str, Bytes), Refusal> {
        let is_get = matches!(*request.method(), Method::GET | Method::HEAD);
        let path = request.uri().path().to_owned();
        // It tells nothing, and those who probe it know neither names nor secrets.
        if is_get && path == "/healthz" {
            let is_alive = self.hub.try_lock_for(PATIENCE).is_some();
            return is_alive.then(|| (TEXT, "ok\n".into())).ok_or((StatusCode::SERVICE_UNAVAILABLE, "stuck".into()));
        }
        self.site.check(request.headers()).map_err(|reason| (StatusCode::FORBIDDEN, reason))?;
        let authorization = request.headers().get(header::AUTHORIZATION).map(HeaderValue::as_bytes);
        let rights = self.access.identify(authorization).inspect(|_| pass.admit());
        let rights = rights.map_err(|denied| (StatusCode::UNAUTHORIZED, denied.to_string()));
        match path.trim_start_matches('/') {
            "api" if request.method() == Method::POST => Ok((JSON, self.call(request, &rights?).await?.into())),
            _ if !is_get => Err((StatusCode::METHOD_NOT_ALLOWED, "only GET is served here".into())),
            "metrics" => Ok((metrics::CONTENT_TYPE, metrics::render(&self.hub, &rights?).map_err(refusal)?.into())),
            "" => rights.and_then(|_| file("index.html")),
            // They hold no data, and the page needs them to ask for the password.
            name => file(name),
        }
    }

    async fn call(&self, request: Request<Incoming>, rights: &Rights) -> Result<String, Refusal> {
        // Another site's form cannot send this type, and its script must ask first, which is never allowed.
        if !request.headers().get(header::CONTENT_TYPE).is_some_and(|it| it.as_bytes().starts_with(JSON.as_bytes())) {
            return Err((StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("the body must be {JSON}")));
        }
        let bad =
            |cause: &dyn std::fmt::Display| (StatusCode::BAD_REQUEST, format!("the body cannot be read: {cause}"));
        let body = tokio::time::timeout(PATIENCE, Limited::new(request.into_body(), BODY_BYTES_MAX).collect()).await;
        let body = body.map_err(|late| bad(&late))?.map_err(|cause| bad(&cause))?.to_bytes();
        api::answer(&self.hub, rights, serde_json::from_slice(&body).map_err(|cause| bad(&cause))?).map_err(refusal)
    }
}

fn refusal(declined: Declined) -> Refusal {
    match declined {
        Declined::Forbidden(reason) => (StatusCode::FORBIDDEN, reason),
        Declined::Unknown(reason) => (StatusCode::NOT_FOUND, reason),
    }
}

fn file(name: &str) -> Result<(&'static str, Bytes), Refusal> {
    let (_, content) =
        FILES.iter().find(|(it, _)| *it == name).ok_or((StatusCode::NOT_FOUND, "no such page".into()))?;
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok((content_type, Bytes::from_static(content.as_bytes())))
}
