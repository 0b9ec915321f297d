"""Numbers and sentences for people."""
import math


def rounded(value: float, digits: int = 2) -> str:
    """With that many significant digits, and an exponent only if it is tiny."""
    if not math.isfinite(value) or abs(value) < 1e-6:
        return f"{value:.{digits}g}"
    value = float(f"{value:.{digits}g}")
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def to_band(value: float, low: float, high: float) -> list[str]:
    """All three, to the second digit of the band's width."""
    if not 1e6 > high - low > 1e-6 * abs(value):
        return [f"{number:.7g}" for number in (value, low, high)]
    decimals = max(1 - math.floor(math.log10(high - low)), 0)
    if low > 0:  # A skewed band may start far closer to 0 than it is wide.
        decimals = max(decimals, -math.floor(math.log10(low)))
    return [f"{number:.{decimals}f}" for number in (value, low, high)]


def percent(share: float) -> str:
    return "under 1%" if share < 0.005 else f"{share:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sentence(message: str) -> str:
    """One of the program's messages. A key at its start keeps its spelling."""
    if message.partition(" ")[0].isalpha() and not message.startswith(("n ", "x ", "t ")):
        message = message[0].upper() + message[1:]
    return message.rstrip(".") + "."
