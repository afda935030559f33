"""Copies of a bare Debian to run commands in. Each command has mounts that end with it."""

import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from support.clients import ssh_command
from support.system import Server
from support.terminal import PtyTerminal

PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
AUTHORITIES = "/run/authorities.crt"
UNPRIVILEGED = ["--clear-groups", "--no-new-privs", "--pdeathsig=KILL"]

Command = Sequence[str | Path]


def run(*command: str | Path) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout[-5000:]
    return result.stdout


def download_settings() -> tuple[dict[str, str], dict[str, Path]]:
    """The variables and mounts with which apt and npm download as they do on this machine."""
    env = {name: value for name, value in os.environ.items()
           if re.fullmatch(r"npm_config_\w+|(https?|no)_proxy", name, re.IGNORECASE)}
    mounts = {"/var/cache/apt/archives": Path(os.environ["DEB_CACHE"]),
              "/etc/resolv.conf": Path("/etc/resolv.conf")}
    authorities = os.environ.get("NODE_EXTRA_CA_CERTS", "")
    if shutil.which("npm"):
        env["npm_config_registry"] = run("npm", "config", "get", "registry").strip()
        if (named := run("npm", "config", "get", "cafile").strip()) != "null":
            authorities = named
    if authorities:
        env["npm_config_cafile"] = AUTHORITIES
        mounts[AUTHORITIES] = Path(authorities)
    return env, mounts


class Root:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        run("cp", "-a", "--reflink=auto", os.environ["PRISTINE_ROOT"] + "/.", folder)
        self.path("/etc/dpkg/dpkg.cfg.d/no-sync").write_text("force-unsafe-io\n")

    def path(self, inside: str) -> Path:
        return self.folder / inside.lstrip("/")

    def command(self, command: Command, env: Mapping[str, str] = {}, cwd: str = "/",
                mounts: Mapping[str, Path] = {}, read_only: bool = False) -> list[str]:
        """What runs `command` inside, with each of `mounts` from outside, and those writable."""
        steps: list[Command] = [["mount", "--bind", self.folder, self.folder],
                                ["mount", "-t", "proc", "proc", self.path("/proc")],
                                ["mount", "--rbind", "/dev", self.path("/dev")]]
        for inside, outside in mounts.items():
            if outside.is_file():
                self.path(inside).touch()
            steps.append(["mount", "--bind", outside, self.path(inside)])
        if read_only:
            steps.append(["mount", "-o", "remount,bind,ro", self.folder])
        settings = (f"{name}={value}" for name, value in {"PATH": PATH, **env}.items())
        steps.append(["exec", "chroot", self.folder, "env", "-i", "-C", cwd, *settings, *command])
        script = " && ".join(shlex.join(map(str, step)) for step in steps)
        return ["unshare", "--mount", "--propagation=private", "sh", "-c", script]

    def shell(self, script: str, env: Mapping[str, str] = {}, cwd: str = "/") -> str:
        """As root, and able to download packages."""
        settings, mounts = download_settings()
        return run(*self.command(["sh", "-c", script], {"HOME": "/root", **settings, **env}, cwd,
                                 mounts))

    def close(self) -> None:
        run("rm", "-rf", "--one-file-system", self.folder)


class Network(Server):
    """A loopback of its own, where the ports of the default configurations are free."""

    def __init__(self, log_file: Path) -> None:
        super().__init__(["unshare", "--net", "sh", "-c",
                          "ip link set lo up && echo up && exec sleep infinity"], log_file)
        self.wait_for_log("^up$")
        self.enter = ["nsenter", f"--net=/proc/{self.process.pid}/ns/net"]

    def ssh(self, port: int) -> PtyTerminal:
        return PtyTerminal([*self.enter, *ssh_command("localhost", port, "mvs")])
