"""Who may open the page and command the swarm. Every request goes to a server of the test's own."""

import http.client
import json
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
import viser
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from leader_selection.cli import main
from leader_selection.errors import RunError
from leader_selection.view import server
from leader_selection.view.addresses import page_addresses
from leader_selection.view.guard import Guard
from leader_selection.view.live import Live
from leader_selection.view.page import Page
from testbed.page.mock_swarm import MockSwarm

OLD_RUN = str(Path(__file__).parents[1] / "runs" / "format-1")


def get(port, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        return response.status, response.headers, response.read()


def stops(port, path, host=None, origin=None):
    """Open a websocket and, on a panel's, ask for a stop. Return the handshake's status."""
    with socket.create_connection(("127.0.0.1", port)) as plain:
        options = {"origin": origin, "subprotocols": [f"viser-v{viser.__version__}"]}
        try:
            with connect(f"ws://{host or f'127.0.0.1:{port}'}{path}", sock=plain, **options) as ws:
                if path.endswith("panel"):
                    for text in ("{", "[1]", '{"do": []}', '{"do": "formation", "value": {}}'):
                        ws.send(text)
                    ws.send(json.dumps({"do": "stop"}))
                ws.recv(60)
        except InvalidStatus as refusal:
            return refusal.response.status_code
    return 101


def test_only_its_own_origin_on_a_local_name_reaches_either_websocket(serve):
    swarm, me = MockSwarm(), psutil.Process()
    before = {c.laddr for c in me.net_connections() if c.status == "LISTEN"}
    address, end = serve(Live(swarm))
    port = urlsplit(address).port
    after = {c.laddr for c in me.net_connections() if c.status == "LISTEN"}
    assert after - before == {("127.0.0.1", port)}  # viser has no port of its own.
    for path in ("/", "/panel"):
        for origin in ("http://other.test", "null", f"http://127.0.0.1:{port + 1}"):
            assert stops(port, path, origin=origin) == 403
        assert stops(port, path, f"other.test:{port}", f"http://other.test:{port}") == 403
    assert get(port, Host=f"other.test:{port}")[0] == 403
    assert swarm.commands == []
    assert stops(port, "/", origin=address) == 101
    assert stops(port, "/panel", "localhost:9000", "http://localhost:9000") == 101  # As by ssh -L.

    status, headers, _ = get(port)
    assert status == 200
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    status, headers, _ = get(port, "/?websocket=ws://other.test")
    assert (status, headers["Location"]) == (303, "/")
    assert get(port, "/../../pyproject.toml")[0] == 404
    end()
    assert swarm.commands == ["stop"]


def test_on_another_address_the_token_guards_the_page_and_both_websockets(serve, monkeypatch):
    monkeypatch.setattr(server, "Guard", lambda _: Guard("0.0.0.0"))  # Yet listen only here.
    swarm = MockSwarm()
    address, end = serve(Live(swarm))
    port, token = urlsplit(address).port, address.partition("?token=")[2]
    for path in ("/", "/?token=wrong", "/?token=%C3%A9", f"/{token[:-1]}/"):
        status, _, body = get(port, path)
        assert status == 401
        assert b"asks for its token" in body
        assert (b"That token is wrong" in body) == (path != "/")
    for path in ("/", "/panel", "/wrong/panel"):
        assert stops(port, path) == 401
    assert stops(port, f"/panel?token={token}") == 401
    assert stops(port, f"/{token}/panel", origin="http://other.test") == 403
    assert swarm.commands == []
    assert get(port, f"/?token={token}")[1]["Location"] == f"/{token}/"
    assert get(port, f"/{token}/", Host="base.test")[0] == 200
    assert stops(port, f"/{token}") == 101
    assert stops(port, f"/{token}/panel", "base.test:80", "http://base.test") == 101
    end()
    assert swarm.commands == ["stop"]


def test_an_order_that_came_before_a_stop_is_not_given_after_it():
    swarm = MockSwarm()
    page, given = Page(Live(swarm), "127.0.0.1", 0), time.monotonic()
    for verb in ("follow", "release", "start", "stop"):
        page._receive({"do": verb, "ticket": given})
    page._receive({"do": "release"})  # Nothing says when it was given.
    page._receive({"do": "pause", "ticket": time.monotonic()})
    page.run(page._commands.empty)
    assert swarm.commands == ["stop", "pause"]


def test_the_printed_addresses_are_numbers_that_another_computer_can_use(monkeypatch):
    def entry(address):
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        return SimpleNamespace(family=family, address=address)

    cards = {"lo": ["127.0.0.1", "::1"], "eth0": ["192.0.2.7", "fe80::1%eth0", "2001:db8::7"]}
    cards |= {"wlan0": ["198.51.100.7"], "docker0": ["203.0.113.1"]}
    states = {name: SimpleNamespace(isup=name != "docker0") for name in cards}
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(
        psutil, "net_if_addrs", lambda: {n: map(entry, a) for n, a in cards.items()}
    )
    both = ["http://192.0.2.7:80/?token=t", "http://198.51.100.7:80/?token=t"]
    assert page_addresses("0.0.0.0", 80, "t") == both
    assert page_addresses("::", 80, "t") == ["http://[2001:db8::7]:80/?token=t"]
    assert page_addresses("127.0.0.1", 80, "") == ["http://127.0.0.1:80"]


def test_which_addresses_and_names_count_as_local():
    assert not any(Guard(address).token for address in ("127.0.0.1", "127.0.1.1", "::1"))
    tokens = {Guard(address).token for address in ("0.0.0.0", "::", "192.0.2.1")}
    assert [len(token) for token in tokens] == [24] * 3
    guard = Guard("127.0.0.1")
    assert guard.judge("/", ["[::1]:8080"], ["http://[::1]:8080"]).status == 200
    for hosts in ([], ["localhost"] * 2, ["localhost.other.test"], ["a@localhost"], ["[::1"]):
        assert guard.judge("/", hosts, []).status == 403


def test_a_viser_that_cannot_be_guarded_is_refused_and_none_opens_a_tunnel(monkeypatch):
    served = server.Server("127.0.0.1", 0, print)
    monkeypatch.setattr("viser._viser.ViserTunnel", None)
    assert served.viser.request_share_url() is None
    served.close()

    stopped = []
    other = type(
        "Other", (), {"__init__": lambda *_, **__: None, "stop": lambda _: stopped.append(1)}
    )
    monkeypatch.setattr(server, "_Unshared", other)
    with pytest.raises(RunError, match="cannot guard viser"):
        server.Server("127.0.0.1", 0, print)
    assert stopped


def test_a_port_in_use_is_an_error_if_it_was_asked_for(capsys, monkeypatch):
    monkeypatch.setattr(
        "leader_selection.ros.processes.signals.catch_signals", lambda: lambda: True
    )
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["view", OLD_RUN, "--port", str(port)]) == 1
        assert f"port {port} is in use on 127.0.0.1; give another" in capsys.readouterr().err
        monkeypatch.setattr(server, "_PORTS", (port, 0))
        assert main(["view", OLD_RUN]) == 0
        (line,) = capsys.readouterr().out.splitlines()
        assert urlsplit(line.split()[-1]).port != port
    assert main(["view", OLD_RUN, "--host", "192.0.2.1"]) == 2  # It only tries to bind there.
    assert "is no address of this computer" in capsys.readouterr().err
    assert main(["view", "nowhere"]) == 2
    assert "nowhere is not a folder" in capsys.readouterr().err
    assert main(["view", OLD_RUN, "--namespace", "lab"]) == 2
    assert "not both" in capsys.readouterr().err
    assert main(["swarm", "--port", "8000"]) == 2
    assert "give --view too" in capsys.readouterr().err
    for words in (["--port", "70000"], ["--host", ""]):
        with pytest.raises(SystemExit, match="2"):
            main(["view", *words])
        assert words[0] in capsys.readouterr().err


def test_without_the_extra_it_says_how_to_get_it():
    code = "import sys; sys.modules['viser'] = None; from leader_selection.cli import main;"
    words = [sys.executable, "-c", code + "sys.exit(main())", "view", OLD_RUN]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr.endswith('pip install ".[view]"\n')
