"""The work: pages of an assembler listing, as a host that pads every row would send them."""

import random

from support.host3270 import EW, IC, PROTECTED, RESTORE, ebcdic, sba, sf

PAGES = 16
MARKS = b"{}"  # the last row of each page starts with one of these in turn

OPERATIONS = ["L", "LA", "ST", "MVC", "CLC", "BNE", "BALR", "STM", "LR", "CLI", "B", "SR"]
WORDS = ("LOAD SAVE THE NEXT RECORD ADDRESS OF BUFFER POINTER COUNT TEST FOR END RETURN CODE SET "
         "FLAG LENGTH TO CALLER TABLE ENTRY").split()


def statement(chance: random.Random, number: int) -> str:
    code = " ".join(f"{chance.getrandbits(16):04X}" for _ in range(chance.randint(1, 3)))
    label = chance.choice(WORDS) if chance.random() < 0.3 else ""
    operands = f"R{chance.randint(0, 15)},{chance.choice(WORDS)}"
    remark = " ".join(chance.sample(WORDS, chance.randint(2, 5)))
    return (f"{number * 4:06X} {code:14} {number:5} {label:8} {chance.choice(OPERATIONS):5} "
            f"{operands:12} {remark}")


def page(chance: random.Random, number: int) -> bytes:
    rows = [statement(chance, 100 + number * 22 + row) for row in range(22)]
    rows.append(f"{chr(MARKS[number % 2])} PAGE {number + 1}   F3=END  F7=UP  F8=DOWN")
    text = "".join(row[:80].ljust(80) for row in rows)
    return (EW + RESTORE + sba(0, 0) + sf(PROTECTED) + ebcdic("COMMAND ===>") + sf() + IC
            + ebcdic(" " * 65) + sf(PROTECTED) + ebcdic(text))


def records() -> bytes:
    """With their telnet framing."""
    chance = random.Random(7922)
    return b"".join(page(chance, number) + b"\xff\xef" for number in range(PAGES))


def printed(size: int) -> bytes:
    """The same kind of text for a line terminal."""
    chance = random.Random(340)
    text = "".join(statement(chance, number) + "\r\n" for number in range(2000)).encode()
    return (text * (size // len(text) + 1))[:size]
