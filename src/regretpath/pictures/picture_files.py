"""Pictures as files."""

import logging
import warnings
from pathlib import Path

from regretpath.api.result.evaluation import Evaluation
from regretpath.api.result.explanation import Explanation
from regretpath.api.result.reduced import Reduced
from regretpath.formats.files import write_text, writing
from regretpath.network.core import Network
from regretpath.runtime.errors import InputError


def picture_format(path: str) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".png", ".svg", ".pdf", ".html"):
        raise InputError(f"{path}: a picture's name must end in .png, .svg, .pdf or .html")
    return suffix[1:]


def save_picture(
    network: Network,
    outcome: Evaluation | Reduced,
    path: str,
    pegging: bool,
    explanation: Explanation | None = None,
) -> None:
    if picture_format(path) == "html":
        from regretpath.pictures.scene import scene_of, title_of
        from regretpath.pictures.web_map import map_page

        scene = scene_of(network, outcome, pegging, explanation)
        is_close_up = not scene.shows_pegging and isinstance(outcome, Evaluation) and outcome.tree is None
        write_text(path, map_page(scene, title_of(scene.network, outcome), is_close_up))
        return
    from matplotlib.figure import Figure

    from regretpath.pictures.draw import plot

    figure = Figure(figsize=(8, 6.5))
    plot(
        network,
        outcome,
        ax=figure.add_axes((0.02, 0.02, 0.96, 0.92)),
        pegging=pegging,
        explanation=explanation,
    )
    with writing(path) as file, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(file, format=picture_format(path), dpi=160, bbox_inches="tight")
    if any("missing from font" in str(warning.message) for warning in caught):
        logging.getLogger("regretpath").warning("%s: the font lacks some letters of the labels", path)
