"""reticle run"""

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ..errors import ReticleError
from ..recipes.batch.cluster import on_cluster
from ..recipes.batch.one_file import Report
from ..recipes.batch.plan import IMAGE_SUFFIXES, plan_batch
from ..recipes.batch.run import on_threads, run_batch, summary_of
from ..recipes.format.loading import load_recipe
from ..recipes.replay.advice import as_flags


@click.command("run")
@click.argument("recipe_file", metavar="RECIPE")
@click.argument("paths", nargs=-1, required=True, metavar="FILES_OR_FOLDERS")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder for the results.")
@click.option("--workers", type=click.IntRange(1, 1024), help="Files at once. [default: the cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--overwrite",
    is_flag=True,
    help="Replace results that were changed, or are of another recipe or input.",
)
@click.option("--axes", help="The inputs' axes, such as ZYX, where the files do not say.")
@click.option("--series", type=click.IntRange(0), help="Of files that hold several images.")
@click.option(
    "--with", "further", multiple=True, metavar="NAME=PATH", help="A further file, of any kind."
)
@click.option(
    "--format",
    "image_format",
    type=click.Choice(list(IMAGE_SUFFIXES), case_sensitive=False),
    help="Of the images. [default: zarr for Zarr inputs, else tif]",
)
@click.pass_obj
def command(
    flags: set[str],
    recipe_file: str,
    paths: tuple[str, ...],
    output: str,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    further: tuple[str, ...],
    image_format: str | None,
    **stated: object,
) -> int:
    """Apply a recipe to files or folders.

    Saves the named steps and the last one, and combines the tables. A bad file is reported and the
    rest finish. After an interruption, the same command goes on where it stopped.
    """
    if workers and scheduler:
        raise ReticleError(
            "--workers is for this machine, and --scheduler for a cluster. Give one."
        )
    corrections = {name: value for name, value in stated.items() if value is not None}
    recipe = load_recipe(recipe_file).with_corrections(corrections)
    files = {name: path for name, _, path in (entry.partition("=") for entry in further)}
    batch, tasks = plan_batch(recipe, paths, output, files, image_format, overwrite)
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        files_done = bar.add_task("", total=len(tasks))

        def show(report: Report) -> None:
            bar.advance(files_done)
            if said := report.error or report.note:
                console.print(f"reticle: {report.task.label}: {as_flags(said, flags)}")
            elif not console.is_terminal:
                click.echo(f"{report.task.label}: {report.state}")

        runner = on_cluster(scheduler) if scheduler else on_threads(workers)
        reports = run_batch(batch, tasks, runner, show)
    click.echo(f"{summary_of(reports)} The results are in {output}")
    return int(any(report.error for report in reports))
