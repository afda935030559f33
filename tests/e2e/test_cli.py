"""The command line, and `termgate passwd`."""

import ctypes
import re

import pytest

from support.gateway import TERMGATE, run_termgate
from support.terminal import PtyTerminal


def matches(password, hashed):
    crypt = ctypes.CDLL("libcrypt.so.1").crypt
    crypt.restype = ctypes.c_char_p
    return crypt(password.encode(), hashed.encode()).decode() == hashed


@pytest.fixture
def passwd_terminal(own):
    """passwd, and then its exit status and the terminal's modes."""
    script = 'trap : INT; "$0" passwd; echo "status $?"; stty -a'
    return own(PtyTerminal(["sh", "-c", script, TERMGATE], columns=120))


def test_the_version_is_printed():
    result = run_termgate("--version")
    assert result.returncode == 0
    assert re.fullmatch(r"termgate \d+\.\d+\.\d+\n", result.stdout)


def test_every_command_has_help():
    commands = re.findall(r"^  (\w+)  ", run_termgate("--help").stdout, re.MULTILINE)
    assert {"serve", "check", "passwd"} <= set(commands)
    for command in commands:
        result = run_termgate(command, "--help")
        assert result.returncode == 0
        assert result.stdout.startswith(f"Usage: termgate {command}")


@pytest.mark.parametrize("arguments, message", [
    ([], "Usage:"),
    (["frobnicate"], "unknown command 'frobnicate'"),
    (["check"], "-c FILE"),
    (["check", "-c"], "-c needs a value"),
    (["check", "--frobnicate"], "unknown option --frobnicate"),
    (["check", "-c", "a", "b"], "unexpected argument 'b'"),
    (["passwd", "hunter2"], "takes no arguments"),
])
def test_bad_usage_exits_with_2_and_says_why(arguments, message):
    result = run_termgate(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr and "hunter2" not in result.stderr


@pytest.mark.parametrize("text, password", [
    ("secret", "secret"),
    (" пароль \n", " пароль "),
    ("\ufeffsecret\r\n\r\n", "secret"),
    ("x" * 255 + "\n", "x" * 255),
], ids=["no line end", "blanks and cyrillic", "saved on windows", "longest"])
def test_passwd_hashes_one_line_of_input_with_yescrypt(text, password):
    [hashed] = run_termgate("passwd", input=text).stdout.splitlines()
    assert hashed.startswith("$y$") and matches(password, hashed)


def test_passwd_salts_each_hash():
    assert run_termgate("passwd", input="a").stdout != run_termgate("passwd", input="a").stdout


@pytest.mark.parametrize("text, message", [
    ("", "empty"), ("\n", "empty"), ("a\nb\n", "one line"), ("a\tb", "control character"),
    ("secret\0secret", "not UTF-8 text"), ("x" * 256, "longer than"), ("x" * 5000, "longer than"),
], ids=lambda value: repr(value[:12]))
def test_passwd_refuses_what_could_not_be_typed_at_a_login(text, message):
    result = run_termgate("passwd", input=text)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_passwd_asks_twice_on_a_terminal_without_echo(passwd_terminal):
    passwd_terminal.answer("Password: ", "hunter2")
    passwd_terminal.answer("Again: ", "hunter2")
    passwd_terminal.wait_closed()
    assert matches("hunter2", passwd_terminal.lines[2])
    assert b"hunter2" not in passwd_terminal.raw
    assert "status 0" in passwd_terminal.text and " echo " in passwd_terminal.text


def test_passwd_refuses_two_different_answers(passwd_terminal):
    passwd_terminal.answer("Password: ", "hunter2")
    passwd_terminal.answer("Again: ", "hunter3")
    passwd_terminal.wait_for("status 2")
    assert "differ" in passwd_terminal.text and "$y$" not in passwd_terminal.text


def test_an_interrupted_passwd_turns_the_echo_back_on(passwd_terminal):
    passwd_terminal.wait_for("Password: ")
    passwd_terminal.send("\x03")
    passwd_terminal.wait_closed()
    assert "status 130" in passwd_terminal.text and " echo " in passwd_terminal.text
