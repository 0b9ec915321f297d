"""The HTML page, and the PNG files of its figures."""
import base64
import io
import secrets
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin: 2.2rem 0 .3rem; border-bottom: 1px solid #ddd }
img { max-width: 100% }
table { border-collapse: collapse; margin: .8rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .2rem 1.4rem .2rem 0;
         border-bottom: 1px solid #eee }
pre { background: #f6f6f6; padding: 1rem; overflow-x: auto }
.warning { background: #fff4e0; border-left: 4px solid #e69f00; padding: .5rem 1rem }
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
    """All text is escaped here, as much of it is the user's."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._parts: list[str] = []
        self._figures: dict[str, bytes] = {}

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def warning(self, text: str) -> None:
        self._parts.append(f'<p class="warning">{escape(text[:1].upper() + text[1:])}</p>')

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = ["".join(f"<th>{escape(title)}</th>" for title in header)]
        lines += ["".join(f"<td>{cell_text(value)}</td>" for value in row) for row in rows]
        self._parts.append(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=110, metadata={"Software": None})
        self._figures[name + ".png"] = picture.getvalue()
        self.text(caption)
        self._parts.append(f'<img alt="{escape(name)}" src="data:image/png;base64,'
                           f'{base64.b64encode(picture.getvalue()).decode()}">')

    def finish(self, deck: str, version: str) -> None:
        self._write_figures()
        title = escape(self._folder.resolve().name)
        replace_file(self._folder / "report.html", "\n".join([
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{title}: Thalweg report</title><link rel="icon" href="data:,">',
            f"<style>{STYLE}</style></head><body><h1>{title}</h1>", *self._parts,
            f"<h2>Deck</h2><details><summary>As resolved by Thalweg {escape(version)}</summary>",
            f"<pre>{escape(deck)}</pre></details></body></html>\n"]).encode(errors="replace"))

    def _write_figures(self) -> None:
        folder = self._folder / "figures"
        folder.mkdir(exist_ok=True)
        ours = folder / ".thalweg"  # So that old figures can go, and a user's files stay.
        for name in ours.read_text().split() if ours.exists() else []:
            (folder / Path(name).name).unlink(missing_ok=True)
        ours.write_text("\n".join(self._figures) + "\n")
        for name, picture in self._figures.items():
            replace_file(folder / name, picture)
