"""The station and province reports, each as one HTML file that needs no network."""

import base64
import re

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from windsvc.assess.result import Note, Result
from windsvc.reports.figures import panel_svg
from windsvc.reports.figures.panel import Panel
from windsvc.reports.headings import SYNTHETIC, subtitle, title
from windsvc.reports.language import Language, language
from windsvc.reports.plain import plain
from windsvc.reports.sections import key_figures, province_sections, station_facts, station_sections
from windsvc.reports.views import Viewer

_UNBROKEN = 16  # characters: a date or a signed number is never split between right-to-left lines


def render(result: Result, lang: str) -> bytes:
    words = language(lang)
    viewer = Viewer(result, words)
    is_station = result.kind == "report"
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "say": lambda text: _markup(text, words),
        "attribute": lambda note: words.isolate(plain(words.say(note))),
        "picture": _picture,
        "kind": lambda block: type(block).__name__,
    }
    page = environment.get_template("report.html").render(
        lang=words,
        title=title(result),
        subtitle=subtitle(result),
        synthetic=SYNTHETIC if result.synthetic else None,
        facts=station_facts(viewer) if is_station else None,
        key_figures=key_figures(viewer) if is_station else [],
        sections=list(station_sections(viewer) if is_station else province_sections(viewer)),
    )
    return page.encode()


def _markup(text: Note | str, lang: Language) -> Markup:
    """Escaped. Direction is held by elements, not control characters, so that copied numbers stay numbers."""
    pieces = []
    for piece, held in lang.runs(plain(lang.say(text) if isinstance(text, Note) else text)):
        html = re.sub("`(windsvc [^`]+)`", r"<code>\1</code>", str(escape(piece)))
        style = ' class="short"' if len(piece) <= _UNBROKEN else ""
        pieces.append(f'<bdi dir="ltr"{style}>{html}</bdi>' if held and html else html)
    return Markup("".join(pieces))


def _picture(panel: Panel) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(panel_svg(panel)).decode()}"
