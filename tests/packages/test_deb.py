"""The .deb, in a root that has nothing else of termgate's."""

import re
import shlex
import shutil
import subprocess
from contextlib import closing

import pytest

from roots import UNPRIVILEGED, run
from support.system import TIMEOUT

CONFIG = "/etc/termgate/termgate.json"
STATE = "/var/lib/termgate"
UNIT = "/usr/lib/systemd/system/termgate.service"
ENABLED = "/etc/systemd/system/multi-user.target.wants/termgate.service"
APT = "DEBIAN_FRONTEND=noninteractive apt-get -y --no-install-recommends"

# These need a mail address, which a changelog in Debian's own form does too.
KNOWN_TO_LINTIAN = {"malformed-contact", "no-changelog"}


@pytest.fixture
def installed(bare, deb):
    shutil.copy(deb, bare.path("/tmp"))
    bare.shell(f"apt-get update && {APT} install /tmp/{deb.name}")
    return bare


def as_service(root, key):
    """The unit's command `key`, with its user and capabilities, able to write only its state."""
    unit = dict(re.findall(r"(?m)^(\w+)=(.*)", root.path(UNIT).read_text()))
    capabilities = "-all," + unit["AmbientCapabilities"].lower().replace("cap_", "+")
    become = ["setpriv", f"--reuid={unit['User']}", f"--regid={unit['User']}", *UNPRIVILEGED,
              *(f"--{kind}={capabilities}" for kind in ("inh-caps", "ambient-caps"))]
    state = f"/var/lib/{unit['StateDirectory']}"
    return root.command([*become, *shlex.split(unit[key])], mounts={state: root.path(state)},
                        read_only=True)


def test_the_service_serves_zzsa_and_reloads(installed, reach_zzsa, network, start):
    gateway = start(as_service(installed, "ExecStart"))
    config = installed.path(CONFIG)
    shipped = config.read_text()
    with closing(network.ssh(2222)) as ssh:
        reach_zzsa(ssh)
        assert "mvs" in installed.shell(f"termgate status -c {CONFIG}")

        config.write_text(shipped.replace("tn3270", "tn3271"))
        broken = subprocess.run(as_service(installed, "ExecReload"), capture_output=True, text=True)
        assert broken.returncode == 1 and "tn3271" in broken.stderr

        config.write_text(shipped.replace(":2222", ":22"))
        run(*as_service(installed, "ExecReload"))
        assert "ssh-ed25519" in run(*network.enter, "ssh-keyscan", "-p", "22", "127.0.0.1")

        gateway.process.terminate()
        ssh.wait_for("The gateway is shutting down.")
    assert gateway.process.wait(TIMEOUT) == 0


def test_state_and_settings_last_until_a_purge(installed, start):
    def kept():
        return installed.shell(f"stat -c '%U:%G %a' /etc/termgate {STATE} && "
                               f"find /etc/termgate {STATE} -type f | sort | xargs sha256sum")

    start(as_service(installed, "ExecStart")).kill()
    installed.shell(f"echo '// mine' >>{CONFIG}")
    before = kept()
    assert before.startswith("root:termgate 750\ntermgate:termgate 700\n") and STATE in before
    assert installed.path(ENABLED).is_symlink()

    installed.path(ENABLED).unlink()
    installed.shell("dpkg-deb -R termgate.deb next && "
                    "sed -i 's/^Version: .*/&+1/' next/DEBIAN/control && "
                    f"dpkg-deb -b next next.deb && {APT} install ./next.deb", cwd="/tmp")
    assert installed.shell("dpkg-query --show termgate").endswith("+1\n")
    assert kept() == before and not installed.path(ENABLED).is_symlink()

    installed.shell(f"{APT} remove termgate")
    assert kept() == before and not installed.path("/usr/bin/termgate").exists()

    installed.shell(f"{APT} purge termgate")
    assert installed.shell("find /etc /usr /var -iname '*termgate*'; "
                           "dpkg-statoverride --list '*termgate*' || true") == ""


def test_systemd_accepts_the_unit_and_finds_it_confined(stages):
    root = stages["gateway"]
    assert run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no",
               f"--root={root.folder}", root.path(UNIT)) == ""
    rating = run("systemd-analyze", "security", "--offline=yes", root.path(UNIT))
    assert float(re.search(r"Overall exposure level .*: ([\d.]+)", rating)[1]) <= 1.5, rating


def test_lintian_has_nothing_new_to_say(deb):
    report = run("lintian", "--allow-root", "--fail-on=none", deb)
    assert set(re.findall(r"(?m)^[EW]: \S+ (\S+)", report)) <= KNOWN_TO_LINTIAN, report
