"""The command that makes the warehouse again."""

import typer

from riskhouse.api import Workspace
from riskhouse.cli.invocation import EXIT_REFUSED, run
from riskhouse.cli.terminal import print_messages

commands = typer.Typer()


@commands.command()
def rebuild(context: typer.Context) -> None:
    """Make the warehouse again from the archive, run by run.

    \b
    Example:
      riskhouse -w restored-backup rebuild
    """
    report = run(context, Workspace.rebuild)
    print_messages(report.messages)
    print(f"Rebuilt the warehouse up to run {report.run_id}.")
    raise typer.Exit(0 if report.ok else EXIT_REFUSED)
