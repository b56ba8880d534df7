"""Runs the Alembic migrations from inside the program."""

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from windsvc.store import revisions


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(revisions.MIGRATIONS).replace("%", "%%"))
    return config


def migrate(connection: Connection, revision: str = "head") -> str | None:
    """Upgrade inside the transaction of `Database.migrating`. Returns the revision that it found."""
    found = revisions.current(connection)
    revisions.require_known(found)
    command.upgrade(alembic_config(connection), revision)
    return found
