"""scripts/demo does what it tells the user."""

import shlex
import socket
import subprocess
from pathlib import Path

import pytest

from support.clients import ssh_command
from support.demo import DEMO, READY, Demo
from support.hercules import LOGO, ZZSA_STARTING, let_zzsa_settle, reach_primary_menu, wait_idle
from support.system import LOOPBACK, ROOT, has_ipv6, wait_until
from support.terminal import PtyTerminal

F3 = "\x1bOR"


@pytest.fixture
def demo(own, tmp_path):
    demo = own(Demo(tmp_path))
    demo.wait_for(READY)
    wait_for_zzsa(demo, tmp_path, starts=1)
    return demo


def wait_for_zzsa(demo, folder, starts):
    log = folder / "hercules.log"
    demo.wait_for(lambda: log.read_text(errors="replace").count(ZZSA_STARTING) == starts)
    wait_idle(int(children_of(demo)[0].name))  # Hercules is the eldest


def children_of(demo):
    pid = demo.process.pid
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    assert len(children) >= 2
    return [Path("/proc", child) for child in children]


def is_running(process):
    try:
        return (process / "cmdline").read_bytes() != b""
    except OSError:
        return False


def test_the_advice_leads_to_the_device_list_and_zzsa_outlives_its_exit(demo, tmp_path):
    ssh = demo.ssh()
    reach_primary_menu(ssh)
    ssh.send("0\r")
    ssh.wait_for("Device List")
    ssh.send(F3)
    ssh.wait_for("ZZSAPRIM")
    let_zzsa_settle()
    ssh.send("X\r")
    ssh.wait_for("ZZSAWAIT")
    wait_for_zzsa(demo, tmp_path, starts=2)
    ssh.send("\r")
    ssh.wait_for("ZZSAPSWD")


@pytest.mark.parametrize("start", ["telnet", "stty"])
def test_the_other_commands_work_as_printed(demo, own, start):
    client = own(PtyTerminal(["sh", "-c", demo.advice(start)]))
    client.answer("> ", "mvs")
    reach_primary_menu(client)


def reach_console(demo, own):
    client = own(PtyTerminal(["sh", "-c", demo.advice("telnet")]))
    client.answer("> ", "console")
    client.wait_for("0009")
    client.send("hello\r")
    client.wait_for("THE GUEST READ: hello")


def reach_mode4a_simulator(demo, own):
    client = own(PtyTerminal(["sh", "-c", demo.advice("telnet")]))
    client.answer("> ", "cyber")
    client.wait_for("cyber 70")
    client.send("\r")
    client.wait_for("NOT A REAL CDC SYSTEM")


def submit_as_advised(demo, own):
    command, deck = demo.advice(f"ssh -p {demo.ports['login'].number}").split(" < ")
    _, _, port, target, verb = command.split()
    user, host = target.split("@")
    line = shlex.join([*ssh_command(host, int(port), user), verb])
    client = own(PtyTerminal(["sh", "-c", f"{line} < {ROOT / deck}"]))
    client.answer("password: ", "demo")
    assert client.wait_exit() == 0
    assert (ROOT / deck).read_text() in "".join(f"{line.rstrip()}\n" for line in client.lines)


def test_the_advice_leads_to_the_other_hosts_and_to_a_listing(demo, own):
    reach_console(demo, own)
    reach_mode4a_simulator(demo, own)
    submit_as_advised(demo, own)


def check_host_key(port, known_hosts, strict):
    """Has ssh connect, and fail if it complains of the host key."""
    options = [f"-oUserKnownHostsFile={known_hosts}", "-oHostKeyAlias=localhost",
               f"-oStrictHostKeyChecking={'yes' if strict else 'accept-new'}"]
    result = subprocess.run([*ssh_command(LOOPBACK, port, "mvs", options=options), "help"],
                            stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("first", ["demo", "serve", "older demo"])
def test_ssh_sees_one_host_key_on_the_way_to_a_real_gateway(own, start_gateway, tmp_path, first):
    def gateway(state_dir):
        return start_gateway({"listeners": [{"protocol": "ssh", "auth": "none"}],
                              "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:1"}},
                              "state_dir": tmp_path / state_dir})

    def demo():
        started = own(Demo(tmp_path))
        started.wait_for(READY)
        return started.ports["ssh"].number

    def serve():
        """With the state folder of `serve URL`, whose ports are fixed."""
        return gateway("home/termgate").address("ssh")[1]

    if first == "older demo":
        older = gateway("state")
        check_host_key(older.address("ssh")[1], tmp_path / "known_hosts", strict=False)
        older.stop()
    for n, start in enumerate([serve, demo] if first == "serve" else [demo, serve]):
        check_host_key(start(), tmp_path / "known_hosts", strict=n > 0 or first == "older demo")


def test_ctrl_c_ends_sessions_and_leaves_nothing_running(demo):
    ssh = demo.ssh("::1" if has_ipv6() else None)  # localhost may be either
    ssh.wait_for(LOGO)
    children = children_of(demo)
    assert demo.interrupt() == 0
    assert "The demo has stopped." in demo.text and "Sanitizer" not in demo.text
    assert not any(map(is_running, children))
    ssh.wait_closed()


def test_a_port_in_use_is_named_and_another_is_taken(own, tmp_path):
    # Below the range that the kernel hands out, so that no other test can want the next port.
    taken = 22220
    own(socket.create_server((LOOPBACK, taken), reuse_port=True))
    demo = own(Demo(tmp_path, ["--ssh-port", str(taken)]))
    demo.wait_for(f"Port {taken} is in use")
    demo.ssh().wait_for(LOGO)


def test_a_second_demo_is_refused_and_a_killed_one_leaves_nothing_running(demo, own, tmp_path):
    second = own(Demo(tmp_path))
    assert second.wait_exit() == 1
    assert "running already" in second.text
    demo.ssh().wait_for(LOGO)
    children = children_of(demo)
    demo.process.kill()
    wait_until(lambda: not any(map(is_running, children)), "the demo's children to end")


def test_a_gateway_that_cannot_start_ends_the_demo(own, tmp_path):
    demo = own(Demo(tmp_path, ["--termgate", "/bin/false"]))
    assert demo.wait_exit() == 1
    assert "did not start" in demo.text


@pytest.mark.parametrize("options", [["--ssh-port"], ["--ssh-port", "70000"], ["--x-port", "1"]])
def test_bad_options_get_the_usage(own, options):
    demo = own(PtyTerminal([DEMO, *options]))
    assert demo.wait_exit() == 2
    assert "Usage:" in demo.text
