"""The HTML page, and the PNG files of its figures."""
import base64
import secrets
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Literal

from matplotlib.figure import Figure

from .plots import as_png, own_style, stamp
from .wording import sentence

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin: 2.2rem 0 .3rem; border-bottom: 1px solid #ddd }
li { margin: .4rem 0 }
.wide { overflow-x: auto }
img { width: 100% }
.hint { display: none; color: #666; font-size: .85rem }
@media (max-width: 38rem) { .hint { display: block } .wide:focus img { width: 48rem } }
table { border-collapse: collapse; margin: .8rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .2rem 1rem .2rem 0;
         border-bottom: 1px solid #eee }
pre { background: #f6f6f6; padding: 1rem; overflow-x: auto }
.answer { font-size: 1.15rem; margin: .5rem 0 }
.good, .caution, .bad { border-left: 4px solid; padding: .5rem 1rem }
.good { background: #e8f6f0; border-color: #009e73 }
.caution { background: #fff4e0; border-color: #e69f00 }
.bad { background: #fde7ea; border-color: #b00020 }
.bad strong { color: #b00020 }
.bad ~ .answer { color: #666; font-size: 1rem }
"""


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if value == value else ""
    return escape(str(value))


def replace_file(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{secrets.token_hex(8)}.draft")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Page:
    """All text is escaped here, as much of it is the user's. A figure is drawn when asked for."""

    def __init__(self, folder: Path, deck: str = "", version: str = "") -> None:
        self.folder, self.deck, self._version = folder, deck, version
        self.provenance: dict[str, str] = {}
        self._parts: list[str] = []
        self._drawings: dict[str, Callable[[], Figure]] = {}
        self._figure_parts: dict[str, int] = {}
        self._stamp = ""
        self.finish: Callable[[Figure], None] = lambda figure: None

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def answer(self, text: str) -> None:
        self._parts.append(f'<p class="answer">{escape(text)}</p>')

    def verdict(self, tone: Literal["good", "caution", "bad"], gist: str, detail: str = "") -> None:
        self._parts.append(
            f'<p class="{tone}"><strong>{escape(gist)}</strong> {escape(detail)}</p>')

    def warning(self, message: str) -> None:
        self.verdict("caution", "Warning:", sentence(message))

    def distrust(self, gist: str, detail: str, stamp: str = "NOT TO BE TRUSTED") -> None:
        """Also marks every figure."""
        self.verdict("bad", gist, detail)
        self._stamp = stamp

    def steps(self, steps: Sequence[str]) -> None:
        if steps:
            self.heading("What to do next")
            self._parts.append(f"<ol>{''.join(f'<li>{escape(step)}</li>' for step in steps)}</ol>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = ["".join(f"<th>{escape(title)}</th>" for title in header)]
        lines += ["".join(f"<td>{cell_text(value)}</td>" for value in row) for row in rows]
        body = "".join(f"<tr>{line}</tr>" for line in lines)
        self._parts.append(f'<div class="wide"><table>{body}</table></div>')

    def figure(self, name: str, draw: Callable[[], Figure], caption: str) -> None:
        self.text(caption)
        if not self._drawings:
            self._parts.append('<p class="hint">Tap a figure to enlarge it.</p>')
        self._drawings[name] = draw
        self._figure_parts[name] = len(self._parts)
        self._parts.append("")

    def figure_names(self) -> list[str]:
        return list(self._drawings)

    def draw(self, name: str) -> Figure:
        with own_style():
            figure = self._drawings[name]()
            self.finish(figure)
            if self._stamp:
                stamp(figure, self._stamp)
        return figure

    def write(self) -> Path:
        pictures = {name: as_png(self.draw(name)) for name in self._drawings}
        self._write_figures({f"{name}.png": picture for name, picture in pictures.items()})
        parts = list(self._parts)
        for name, picture in pictures.items():
            parts[self._figure_parts[name]] = (
                f'<div class="wide" tabindex="0"><img alt="{escape(name)}" '
                f'src="data:image/png;base64,{base64.b64encode(picture).decode()}"></div>')
        if self.deck:
            parts += ["<h2>Deck</h2><details>",
                      f"<summary>As resolved by Thalweg {escape(self._version)}</summary>",
                      f"<pre>{escape(self.deck)}</pre></details>"]
        if self.provenance:
            said = "\n\n".join(f"{name}:\n{text}" for name, text in self.provenance.items())
            parts += ["<details><summary>What made these results</summary>",
                      f"<pre>{escape(said)}</pre></details>"]
        title, path = escape(self.folder.resolve().name), self.folder / "report.html"
        replace_file(path, "\n".join([
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{title}: Thalweg report</title><link rel="icon" href="data:,">',
            f"<style>{STYLE}</style></head><body><h1>{title}</h1>", *parts,
            "</body></html>\n"]).encode(errors="replace"))
        return path

    def _write_figures(self, files: dict[str, bytes]) -> None:
        folder = self.folder / "figures"
        folder.mkdir(exist_ok=True)
        ours = folder / ".thalweg"  # So that old figures can go, and a user's files stay.
        for name in ours.read_text().split() if ours.exists() else []:
            (folder / Path(name).name).unlink(missing_ok=True)
        ours.write_text("\n".join(files) + "\n")
        for name, picture in files.items():
            replace_file(folder / name, picture)
