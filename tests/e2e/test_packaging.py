"""What is installed, and that its parts agree. scripts/check-packages runs them in bare roots."""

import json
import re
import subprocess

import pytest
import yaml

from support.config import SAMPLE, check
from support.gateway import TERMGATE, run_termgate
from support.system import ROOT

BUILD = TERMGATE.parent
CONFIG = "/etc/termgate/termgate.json"
STATE = "/var/lib/termgate"
UNIT = "lib/systemd/system/termgate.service"
INSTALLED = {"bin/termgate", UNIT, "share/termgate/termgate.json",
             "share/termgate/termgate.schema.json", "share/doc/termgate/docs/install.md",
             "share/doc/termgate/config/haproxy.cfg",
             "share/doc/termgate/config/fail2ban-filter.conf", "share/doc/termgate/CHANGELOG.md",
             "share/bash-completion/completions/termgate"}

needs_build = pytest.mark.skipif(not (BUILD / "CPackConfig.cmake").exists(),
                                 reason="$TERMGATE is not in a build folder")


def output(*command):
    """Under a strict umask, which must not reach what is installed."""
    return subprocess.check_output(command, text=True, umask=0o077)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def checked(path):
    result = run_termgate("check", "-c", path)
    assert result.returncode == 0, result.stderr
    return json.loads(re.sub(r"(?m)^ *//.*", "", path.read_text()))


def assert_unit_runs(unit, program):
    assert f"\nExecStart={program} serve -c {CONFIG}\n" in unit.read_text()
    assert f"\nExecReload={program} reload -c {CONFIG}\n" in unit.read_text()


# One test, because both ways of installing write the unit in the build folder.
@needs_build
def test_install_stays_in_its_prefix_and_the_deb_adds_the_conffiles(tmp_path):
    plain, deb = tmp_path / "plain", tmp_path / "deb"
    output("env", f"DESTDIR={plain}", "cmake", "--install", BUILD, "--prefix", "/opt/gate")
    assert files_in(plain / "opt/gate") >= {*INSTALLED, "share/man/man1/termgate.1"}
    assert all(path.startswith("opt/gate/") for path in files_in(plain))
    assert_unit_runs(plain / "opt/gate" / UNIT, "/opt/gate/bin/termgate")

    output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("termgate_*.deb")
    output("dpkg-deb", "--raw-extract", package, deb)
    assert files_in(deb / "usr") >= {*INSTALLED, "share/man/man1/termgate.1.gz"}
    assert_unit_runs(deb / "usr" / UNIT, "/usr/bin/termgate")
    notices = (deb / "usr/share/doc/termgate/copyright").read_text()
    assert "The xterm.js authors" in notices and "Bitstream Vera" in notices
    conffiles = set((deb / "DEBIAN/conffiles").read_text().split())
    assert CONFIG in conffiles and conffiles == {f"/etc/{path}" for path in files_in(deb / "etc")}

    assert set(re.findall(r"(?m)^\S+", output("dpkg-deb", "--contents", package))) == {
        "drwxr-xr-x", "-rwxr-xr-x", "-rw-r--r--"}

    depends = set(re.findall(r"[\w.+-]+", output("dpkg-deb", "--field", package, "Depends")))
    assert depends >= {"adduser", "libc6", "libssh-4", "libwebsockets-evlib-uv"}


@needs_build
def test_the_man_page_says_all_that_help_does():
    page = re.sub(r"(?m)^\..*|\\f[BR]|\\&", "", (BUILD / "termgate.1").read_text())
    words = " ".join(page.replace(r"\-", "-").replace(r"\e", "\\").split())
    commands = re.findall(r"(?m)^  (\w+) +(.*)", run_termgate("--help").stdout)
    assert "serve" in dict(commands)
    for name, summary in commands:
        text = run_termgate(name, "--help").stdout.removeprefix("Usage:")
        assert " ".join(f"{name}: {summary} {text}".split()) in words


def test_the_package_listens_on_loopback_and_keeps_state_where_the_unit_allows():
    config = checked(ROOT / "packaging/termgate.json")
    assert {each["address"].rpartition(":")[0] for each in config["listeners"]} == {"127.0.0.1"}
    assert config["state_dir"] == STATE and config["confine"]
    assert "\nStateDirectory=termgate\n" in (ROOT / "packaging/termgate.service.in").read_text()


def test_compose_agrees_with_the_image_and_opens_only_loopback():
    config = checked(ROOT / "docker/termgate.json")
    dockerfile = (ROOT / "docker/Dockerfile").read_text()
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
    stages = dict(re.findall(r"(?ms)^FROM \S+ AS (\w+)(.*?)(?=^FROM|\Z)", dockerfile))
    name, port = config["hosts"]["mvs"]["address"].split(":")
    gateway, host = services["gateway"], services[name]

    ports = [each["address"].removeprefix("0.0.0.0:") for each in config["listeners"]]
    assert gateway["ports"] == [f"127.0.0.1:{each}:{each}" for each in ports]
    assert gateway["volumes"] == [f"state:{config['state_dir']}"]
    assert f"\nVOLUME {config['state_dir']}\n" in stages[gateway["build"]["target"]]
    assert f"\nEXPOSE {port}\n" in stages[host["build"]["target"]]
    assert "ports" not in host and set(host["networks"]) <= set(gateway["networks"])


@pytest.mark.parametrize("line, offered", [
    ("in", "init"), ("user ", "add list passwd remove"), ("user add x --p", "--password"),
    ("tape re", "restore"), ("check --con", "--config --connect"), ("serve -c ", ""),
    ("block m", "mvs"), ("user remove ", "anna")])
def test_bash_completes_commands_options_hosts_and_users(tmp_path, line, offered):
    check(tmp_path, SAMPLE)
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _termgate "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}" """
    assert subprocess.check_output(
        ["bash", "-c", script, ROOT / "packaging/termgate.bash", TERMGATE, *line.split(" ")],
        cwd=tmp_path, text=True) == offered + "\n"
