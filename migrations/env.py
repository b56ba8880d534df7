"""Alembic's entry point: on the connection that windsvc passes in, or else by windsvc's own settings."""

from alembic import context
from alembic.util import CommandError
from sqlalchemy import Connection, inspect
from sqlalchemy.schema import CreateSchema

from windsvc.errors import WindsvcError
from windsvc.settings import Settings
from windsvc.store.database import Database
from windsvc.store.operations import services

SCHEMA = "windsvc"


def run_migrations(connection: Connection) -> None:
    if not inspect(connection).has_schema(SCHEMA):
        connection.execute(CreateSchema(SCHEMA))
    context.configure(
        connection=connection,
        target_metadata=services.metadata,  # with the tables of both modules that declare some
        version_table_schema=SCHEMA,
        include_schemas=True,
        include_name=lambda name, kind, _parents: kind != "schema" or name == SCHEMA,
        compare_server_default=True,
    )
    context.run_migrations()


if context.is_offline_mode():
    raise CommandError("The migrations need a connection. Run them without --sql.")
if "connection" in context.config.attributes:
    run_migrations(context.config.attributes["connection"])
else:
    try:
        with Database(Settings.load()) as database, database.migrating() as own_connection:
            run_migrations(own_connection)
    except WindsvcError as error:
        raise CommandError(str(error)) from None
