"""Who may ask: API keys and, without them, the defences against other sites' web pages."""

import hashlib
import hmac
import ipaddress
from urllib.parse import urlsplit

from flask import Flask, Response, g, request

from evenreach.settings import Settings
from evenreach_api.problems import RefusalError
from evenreach_api.service import service

# Probes and scrapers come by a pod's address, and learn nothing of any job.
_PROBES = ("/healthz", "/readyz", "/metrics")
_OPEN_ROUTES = ("/v1/config",)
_CORS_HEADERS = {
    "Access-Control-Allow-Methods": "GET, POST, PATCH, DELETE",
    "Access-Control-Allow-Headers": (
        "Authorization, Content-Type, Content-Encoding, Idempotency-Key, Last-Event-ID"
    ),
    "Access-Control-Expose-Headers": (
        "Location, Retry-After, Content-Disposition, Idempotent-Replayed, Evenreach-Reading"
    ),
    "Access-Control-Max-Age": "600",
}


def register(app: Flask) -> None:
    app.before_request(_admit)
    app.after_request(_add_headers)


def is_loopback(host: str) -> bool:
    address = _as_address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _admit() -> None:
    settings = service().settings
    if request.path in _PROBES:
        return
    _check_host(settings)
    if not settings.api_keys:
        _check_site(settings)
        g.owner = "open"
    # A browser sends no key with its preflight.
    elif request.method != "OPTIONS" and _needs_key(request.path):
        g.owner = _identify(settings.api_keys)


def _needs_key(path: str) -> bool:
    return path.startswith("/v1/") and path not in _OPEN_ROUTES


def _identify(keys: tuple[str, ...]) -> str:
    """The name under which the key's jobs are stored. The key itself is kept nowhere."""
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    digest = _digest(given.strip())
    # Digests hide the keys' lengths, and the list makes every comparison run.
    matches = [hmac.compare_digest(digest, _digest(key)) for key in keys]
    if scheme.lower() != "bearer" or not any(matches):
        raise RefusalError(
            401,
            "This service needs a valid API key. Send it as `Authorization: Bearer KEY`.",
            {"WWW-Authenticate": "Bearer"},
        )
    return digest


def _digest(key: str) -> str:
    return hashlib.sha256(b"evenreach owner " + key.encode()).hexdigest()


def _check_host(settings: Settings) -> None:
    """A hostile page can point a name of its own at this machine; it cannot fake the Host."""
    if settings.api_keys and not settings.allowed_hosts:
        return
    host = _hostname(request.headers.get("Host", ""))
    listed = host in [_hostname(allowed) for allowed in settings.allowed_hosts]
    by_address = settings.allow_open_access and _as_address(host) is not None
    if not (host and (listed or by_address or is_loopback(host))):
        raise RefusalError(
            403,
            "This service does not answer to that host name. Use localhost, or add the name to "
            "EVENREACH_ALLOWED_HOSTS.",
        )


def _check_site(settings: Settings) -> None:
    origin, headers = request.headers.get("Origin"), request.headers
    if origin is not None:
        own = origin.partition("://")[2].lower() == headers.get("Host", "").lower()
        welcome = own or headers.get("Sec-Fetch-Site") == "same-origin" or _is_listed(origin)
    else:
        followed_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
        welcome = followed_link or headers.get("Sec-Fetch-Site") not in ("cross-site", "same-site")
    if not welcome:
        raise RefusalError(
            403,
            "Requests from other sites' pages are refused. To allow a site, add it to "
            "EVENREACH_CORS_ORIGINS.",
        )


def _is_listed(origin: str) -> bool:
    return bool({"*", origin.lower()} & {o.lower() for o in service().settings.cors_origins})


def _add_headers(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    if request.path.startswith("/v1/"):
        response.headers["Cache-Control"] = "no-store"
    if service().settings.cors_origins:
        response.vary.add("Origin")
    if (origin := request.headers.get("Origin")) and _is_listed(origin):
        response.headers.update({"Access-Control-Allow-Origin": origin, **_CORS_HEADERS})
    return response


def _hostname(authority: str) -> str:
    try:
        return "" if "@" in authority else urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def _as_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
