"""What `status` needs: the services' heartbeats, and the stations that are known to be silent."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.execute("""
        CREATE TABLE windsvc.services (
            id uuid PRIMARY KEY, inbox text NOT NULL, schedule text NOT NULL,
            seen_at timestamptz NOT NULL, expected_by timestamptz NOT NULL,
            last_scan_at timestamptz, next_scan_at timestamptz, failures text[] NOT NULL);

        CREATE TABLE windsvc.silenced_stations (
            station_id integer PRIMARY KEY REFERENCES windsvc.stations ON DELETE CASCADE,
            last_observed_at timestamptz NOT NULL);
    """)


def downgrade() -> None:
    op.execute("DROP TABLE windsvc.services, windsvc.silenced_stations")
