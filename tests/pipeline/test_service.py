"""`windsvc serve`, mostly as a real process."""

import signal
import sys
from contextlib import ExitStack

import pytest

from tests.support.deliveries import drop, kept, ledger, month, rows
from tests.support.processes import wait_until, windsvc
from windsvc.settings import Settings
from windsvc.store.database import Database

unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix signals")
EAGER = ("serve", "--every", 0.2, "--settle", 0)


def someone_waits_to_write(database):
    waiting = """SELECT FROM pg_locks JOIN pg_database d ON d.oid = database
        WHERE locktype = 'advisory' AND NOT granted AND datname = current_database()"""
    return rows(database, f"SELECT EXISTS ({waiting})")[0][0]


def test_once_logs_one_line_per_file_and_fails_for_a_refused_one(database, cli):
    drop(database, "good.csv", month(1))
    drop(database, "bad\u2028زابل.csv", b"rain,sun\n1,2\n")
    result = cli("serve", "--once", "--settle", 0)
    events = [line.split()[1:4] for line in result.stderr.splitlines() if " WARNING " not in line]
    assert sorted(events) == [["ERROR", "refused", "bad\\u2028زابل.csv"], ["INFO", "loaded", "good.csv"]]
    assert (result.exit_code, result.stdout) == (1, "")


@pytest.mark.parametrize(
    "options",
    [
        ("--every", 0),
        ("--cron", "monthly"),
        ("--cron", "* * * * *", "--every", 5),
        ("--once", "--cron", "* * * * *"),
    ],
)
def test_wrong_usage(cli, options):
    assert cli("serve", *options).exit_code == 2


def test_it_does_not_start_on_a_database_without_the_schema(server, tmp_path, cli_for):
    result = cli_for(Database(Settings(tmp_path, server.empty_database())))("serve")
    assert result.exit_code == 1
    assert "upgrade" in result.stderr


@unix
def test_sigterm_lets_the_file_in_hand_finish_and_takes_no_other(database, cli):
    drop(database, "a.csv", month(1))
    drop(database, "b.csv", month(2))
    with ExitStack() as writer:
        writer.enter_context(database.writing())
        with windsvc(database.settings, "serve", "--cron", "0 6 3 * *", "--settle", 0) as service:
            wait_until(lambda: someone_waits_to_write(database))
            wait_until(lambda: cli("status", "--format", "json").json()["services"])
            assert cli("status").exit_code == 0
            service.terminate()
            wait_until(lambda: "stopping" in service.log())
            writer.close()
            assert service.wait(120) == 0
    assert (ledger(database), kept(database, "inbox")) == ([("a.csv", "loaded")], [("b.csv", month(2))])
    assert [problem["kind"] for problem in cli("status", "--format", "json").json()["problems"]] == [
        "service"
    ]


@unix
def test_a_slot_missed_while_suspended_is_made_up(database):
    # Moves the next scan into the past, where a machine that wakes from sleep finds it.
    overdue = """
from datetime import timedelta
from apscheduler.schedulers.background import BackgroundScheduler as Scheduler
add, hour = Scheduler.add_job, timedelta(hours=1)
Scheduler.add_job = lambda *a, next_run_time, **k: add(*a, next_run_time=next_run_time - hour, **k)
"""
    drop(database, "a.csv", month(1))
    with windsvc(
        database.settings, "serve", "--cron", "0 6 3 1 *", "--settle", 0, prelude=overdue
    ) as service:
        wait_until(lambda: ledger(database), 60)
        service.send_signal(signal.SIGINT)
        assert service.wait(120) == 0


def test_two_services_and_an_ingest_give_what_one_after_another_gives(
    database, cli, new_database, cli_for, tmp_path
):
    files = {f"{number}.csv": month(number, days=28) for number in range(1, 7)}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with windsvc(database.settings, *EAGER) as first, windsvc(database.settings, *EAGER) as second:
        wait_until(lambda: "watching" in first.log() and "watching" in second.log())
        for name, content in files.items():
            drop(database, f".{name}", content).rename(database.settings.home / "inbox" / name)
        assert cli("ingest", *sorted(tmp_path.iterdir(), reverse=True)).exit_code == 0
        wait_until(lambda: not any((database.settings.home / "inbox").iterdir()))
        log = first.log() + second.log()
    assert "ERROR" not in log
    assert [log.count(f" {name} (import") for name in files] == [1] * len(files)
    assert sorted(ledger(database)) == [(name, "loaded") for name in files]
    assert sorted(kept(database, "archive")) == list(files.items())
    assert cli("recompute", "--check").exit_code == 0
    results = (
        "SELECT calendar, year, month, n_obs, mean_speed_ms FROM monthly WHERE height_m = 10 ORDER BY 1, 2, 3"
    )
    with new_database() as serial:
        cli_for(serial)("ingest", tmp_path)
        assert rows(database, results) == rows(serial, results) != []
