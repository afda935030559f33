"""Follows a Dockerfile in Roots. Whatever it does not understand is an error, never skipped."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from roots import UNPRIVILEGED, Command, Root, run

BASE = "debian:bookworm-slim"
RECORDED = {"USER", "VOLUME", "EXPOSE", "STOPSIGNAL", "HEALTHCHECK", "ENTRYPOINT", "CMD"}


def instructions(dockerfile: Path) -> Iterator[list[str]]:
    text = re.sub(r"(?m)^\s*#.*\n", "", dockerfile.read_text()).replace("\\\n", "")
    return (line.split(None, 1) for line in text.splitlines() if line.strip())


def drop_ignored(context: Path) -> None:
    for pattern in (context / ".dockerignore").read_text().split():
        assert not pattern.startswith(("!", "#", "/")), pattern
        run("rm", "-rf", "--", *context.glob(pattern))


class Stage(Root):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.env: dict[str, str] = {}
        self.workdir = "/"
        self.settings: dict[str, str] = {}

    def obey(self, keyword: str, rest: str, context: Path, stages: Mapping[str, Root]) -> None:
        if keyword == "RUN":
            assert "USER" not in self.settings and not rest.startswith(("[", "--")), rest
            self.shell(rest, self.env, self.workdir)
        elif keyword == "COPY":
            self._copy(rest.split(), context, stages)
        elif keyword == "WORKDIR":
            self.workdir = str(Path(self.workdir, rest))
            self.path(self.workdir).mkdir(parents=True, exist_ok=True)
        elif keyword == "ENV":
            self.env.update(pair.split("=", 1) for pair in rest.split())
        else:
            assert keyword in RECORDED and keyword not in self.settings, keyword
            self.settings[keyword] = rest

    def _copy(self, words: list[str], context: Path, stages: Mapping[str, Root]) -> None:
        if words[0].startswith("--from="):
            context = stages[words.pop(0).removeprefix("--from=")].folder
        *sources, destination = words
        target = self.path(str(Path(self.workdir, destination)))
        (target if destination.endswith("/") else target.parent).mkdir(parents=True, exist_ok=True)
        for source in (context / name.lstrip("/") for name in sources):
            if source.is_dir():
                shutil.copytree(source, target, symlinks=True, dirs_exist_ok=True)
            else:
                shutil.copy(source, target)

    @property
    def main(self) -> list[str]:
        return json.loads(self.settings.get("ENTRYPOINT", "[]")) + json.loads(self.settings["CMD"])

    @property
    def health_check(self) -> list[str]:
        return json.loads(self.settings["HEALTHCHECK"].partition("CMD")[2])

    def confined(self, command: Command, mounts: Mapping[str, Path] = {}) -> list[str]:
        """As compose.yaml has it: the stage's user, no capabilities, and a read-only root."""
        user, group = self.settings["USER"].split(":")
        become = ["setpriv", f"--reuid={user}", f"--regid={group}", "--bounding-set=-all"]
        return self.command([*become, *UNPRIVILEGED, *command], self.env, self.workdir, mounts,
                            read_only=True)


def build(dockerfile: Path, context: Path, folder: Path, stages: dict[str, Stage]) -> None:
    """Adds to `stages` as it goes, so that the caller can close them after a failure too."""
    drop_ignored(context)
    for keyword, rest in instructions(dockerfile):
        print(keyword, rest)
        if keyword == "FROM":
            base, _, name = rest.split()
            assert base == BASE, f"the bare root stands in for {BASE} only"
            stage = stages[name] = Stage(folder / name)
        else:
            stage.obey(keyword, rest, context, stages)
