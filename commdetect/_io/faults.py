"""Errors that say where in a file they are."""


def fault(line: int, message: str) -> ValueError:
    return ValueError(f"line {line}: {message}")


def line_at(text: bytes, offset: int) -> int:
    return text.count(b"\n", 0, offset) + 1
