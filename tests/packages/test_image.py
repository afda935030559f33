"""The Dockerfile's last stage, run from its files."""

import re
import subprocess
from contextlib import closing
from pathlib import Path

from roots import run
from support.system import TIMEOUT


def test_the_last_stage_serves_zzsa_as_its_user(stages, reach_zzsa, network, start, tmp_path):
    image = list(stages.values())[-1]
    hosts, volume = tmp_path / "hosts", tmp_path / "volume"
    hosts.write_text("127.0.0.2 zzsa\n")
    run("cp", "-a", image.path(image.settings["VOLUME"]), volume)
    assert not list(volume.iterdir()), "every container would share these"
    mounts = {"/etc/hosts": hosts, image.settings["VOLUME"]: volume}

    def health():
        return subprocess.run(image.confined(image.health_check, mounts)).returncode

    def start_container():
        gateway = start(image.confined(image.main, mounts))
        status = Path(f"/proc/{gateway.process.pid}/status").read_text()
        assert re.search(r"Uid:(\t[1-9]\d*){4}\n", status) and re.search(r"CapEff:\t0+\n", status)
        assert health() == 0
        return gateway

    assert health() == 1
    gateway = start_container()
    ssh_port, http_port = map(int, image.settings["EXPOSE"].split())
    fetch = (f"exec 3<>/dev/tcp/127.0.0.1/{http_port}; "
             r"printf 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n' >&3; cat <&3")
    assert "</html>" in run(*network.enter, "bash", "-c", fetch)
    with closing(network.ssh(ssh_port)) as ssh:
        reach_zzsa(ssh)
        gateway.process.terminate()
        ssh.wait_for("The gateway is shutting down.")
    assert gateway.process.wait(TIMEOUT) == 0
    assert health() == 1

    # The volume keeps the host key, and what a killed container leaves there does no harm.
    (fingerprint,) = set(re.findall(r"SHA256:\S+", gateway.log))
    start_container().kill()
    assert health() == 1
    assert fingerprint in start_container().log


def test_the_last_stage_has_the_notices_where_a_slim_image_keeps_them(stages):
    notices = stages["gateway"].path("/usr/share/doc/termgate/copyright").read_text()
    assert "The xterm.js authors" in notices and "Bitstream Vera" in notices


def test_the_last_stage_has_no_compiler_and_no_source(stages):
    for path in "/usr/bin/gcc", "/src":
        assert stages["build"].path(path).exists() and not stages["gateway"].path(path).exists()
