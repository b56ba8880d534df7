"""The least that any loader must do: copy rows that are already parsed into a table with a primary key."""

import sys
from pathlib import Path

import psycopg

path, url = sys.argv[1:]
with psycopg.connect(url) as connection, Path(path).open("rb") as rows:
    connection.execute(
        """CREATE TABLE observations (station_id integer, observed_at timestamptz, speed_cms integer,
        direction_deci_deg smallint, temperature_centi_c integer, pressure_pa integer,
        PRIMARY KEY (station_id, observed_at))"""
    )
    with connection.cursor().copy("COPY observations FROM STDIN (FORMAT binary)") as copy:
        while block := rows.read(2**20):
            copy.write(block)
