"""A run's plots, and the page that holds them."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from ...sim.files import write_text
from ..experiment import Experiment
from ..judging import shown
from ..result import Result
from .figures import save
from .signals import signal_plots
from .tip_path import tip_path_plot


def write_report(folder: Path, experiment: Experiment, result: Result) -> None:
    plots = []
    if len(result.trace["t"]):
        plots = [
            save(figure, folder / "plots" / f"{name}.png") for name, figure in signal_plots(result.trace)
        ]
        plots.append(save(tip_path_plot(result.trace), folder / "plots" / "tip_path.png"))
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    page = templates.get_template("run.html").render(
        name=experiment.scenario.name,
        result=result,
        units=experiment.metric_units,
        shown=shown,
        plots={plot.stem: b64encode(plot.read_bytes()).decode() for plot in plots},
    )
    write_text(folder / "report.html", page)
