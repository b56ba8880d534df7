"""Runs windsvc commands in this process."""

import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

import typer

from windsvc_cli.main import app, main


class Result(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str

    def json(self):
        assert self.stdout, self.stderr
        return json.loads(self.stdout)


def commands(group=None, prefix=""):
    """The name and object of every command, such as "db url"."""
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def flags(command):
    return [flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")]


def environment(settings):
    """The variables that point a command at these settings."""
    return {"WINDSVC_HOME": str(settings.home), "WINDSVC_DATABASE_URL": settings.database_url or ""}


def cli_for(database):
    """A function that runs `windsvc ARGUMENTS` against this Database, on a terminal 80 columns wide."""

    def run(*arguments):
        stdout, stderr = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="") for _ in range(2))
        variables = environment(database.settings) | {"COLUMNS": "80"}
        demo = ["--demo"] if database.settings.demo else []
        with mock.patch.dict(os.environ, variables), redirect_stdout(stdout), redirect_stderr(stderr):
            exit_code = main([*demo, *map(str, arguments)])
        return Result(exit_code, _text(stdout), _text(stderr))

    return run


def _text(stream):
    stream.flush()
    return stream.buffer.getvalue().decode()
