"""Recorded hosts, played whole with their own negotiation, to the gateway and to s3270 alike."""

import itertools

import pytest

from support import host3270 as h
from support import recordings
from support import tn3270e as e
from support.clients import DO, DONT, IAC, WONT
from support.s3270 import S3270
from support.system import wait_until

UNKNOWN_OPTION = 200
LOOK_ALIKES = str.maketrans("\xad", "-")

# s3270 4.1 overlooks a host's WONT TN3270E, which the recorded x3270 took for DONT.
WRONG_REFUSAL, RIGHT_REFUSAL = bytes([IAC, WONT, e.TN3270E]), bytes([IAC, DONT, e.TN3270E])

# s3270 takes no command until it has a screen to type on.
RECORDS_BEFORE_A_SCREEN = {"ibmlink": 3, "lu": 1, "nvt-data": 1, "sscp-lu-data": 1,
                           "wont-tn3270e": 1}

pytestmark = [recordings.needs_recordings, pytest.mark.parametrize("name", recordings.NAMES)]


def play(line, data):
    """A terminal has dealt with the data once it has refused the option that follows."""
    line.socket.sendall(data + bytes([IAC, DO, UNKNOWN_OPTION]))
    heard = b""
    while bytes([IAC, WONT, UNKNOWN_OPTION]) not in heard:
        heard += line.socket.recv(65536)


def screens_of(name, host, reference, line, mend=lambda piece: piece):
    """Plays each record to both, and gives the rows and cursor of s3270 after it."""
    spoken = b"".join(data for from_host, data in recordings.packets(name) if from_host)
    reference_line = host.accept()
    for number, piece in enumerate(recordings.split_after_records(spoken)):
        play(reference_line, mend(piece).replace(WRONG_REFUSAL, RIGHT_REFUSAL))
        play(line, piece)
        if number >= RECORDS_BEFORE_A_SCREEN.get(name, 0):
            yield trimmed(reference.lines), reference.cursor


def trimmed(rows):
    """Until a host erases the screen, s3270 has the alternate size and the gateway the default."""
    return "\n".join(rows).translate(LOOK_ALIKES).rstrip("\n").split("\n")


def double_nvt_data(piece):
    """s3270 4.1 shows only every other byte of it."""
    if not piece.startswith(e.header(e.NVT_DATA)):
        return piece
    return piece[:5] + bytes(byte for byte in piece[5:-2] for _ in range(2)) + piece[-2:]


def start(own, start_gateway, name):
    model = 2 if name == "ft_cut" else 4
    host = own(h.Host3270(negotiate=False))
    gateway = start_gateway({"listeners": [{"protocol": "telnet", "auth": "none"}],
                             "hosts": {"mvs": host.host(model=model)}})
    return model, own(host), gateway


def test_a_painted_session_gives_the_screens_of_s3270(own, start_gateway, name):
    model, host, gateway = start(own, start_gateway, name)
    terminal = gateway.socket(rows=44)
    terminal.wait_for(lambda: host.calls)
    line = host.accept()
    reference = own(S3270(host.address, model))

    def shown():
        rows = itertools.takewhile(lambda row: "Ctrl+G" not in row, terminal.lines)
        return trimmed(rows), terminal.cursor

    compared = 0
    for expected in screens_of(name, host, reference, line, double_nvt_data):
        try:
            terminal.wait_for(lambda: shown() == expected)
        finally:
            assert shown() == expected
        compared += 1
    assert compared and not gateway.events("broken_record")


def test_s3270_through_the_gateway_gives_the_screens_of_s3270(own, start_gateway, name):
    model, host, gateway = start(own, start_gateway, name)
    relayed = own(S3270(gateway.config["listeners"][0]["address"], model))
    line = host.accept()
    compared = 0
    for expected in screens_of(name, host, own(S3270(host.address, model)), line):
        wait_until(lambda: (trimmed(relayed.lines), relayed.cursor) == expected, str(expected))
        compared += 1
    assert compared
