import threading

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DataError, InternalError

from windsvc.errors import UnavailableError, UsageError, WindsvcError
from windsvc.settings import Settings
from windsvc.store.database import WRITER_LOCK, Database, driver

END_THIS_SESSION = "SELECT pg_terminate_backend(pg_backend_pid())"


def count_stations(connection):
    return connection.scalar(text("SELECT count(*) FROM wind.stations"))


def remove_stations(connection):
    connection.execute(text("TRUNCATE windsvc.stations CASCADE"))


def set_revision(database, revision):
    with database.migrating() as connection:
        connection.execute(text("UPDATE windsvc.alembic_version SET version_num = :r"), {"r": revision})


def test_a_reader_cannot_write(database):
    with pytest.raises(InternalError, match="read-only"), database.reading() as connection:
        remove_stations(connection)


def test_a_reader_keeps_its_snapshot_and_holds_up_no_writer(database):
    with database.reading() as reader:
        assert count_stations(reader) == 28
        with database.writing() as writer:
            writer.execute(text("DELETE FROM windsvc.stations"))
            with database.reading() as second_reader:
                assert count_stations(second_reader) == 28
        assert count_stations(reader) == 28
    with database.reading() as reader:
        assert count_stations(reader) == 0


def test_a_failed_write_changes_nothing(database):
    with pytest.raises(KeyError), database.writing() as connection:
        remove_stations(connection)
        raise KeyError
    with database.reading() as connection:
        assert count_stations(connection) == 28


def test_a_writer_holds_the_lock_until_it_ends(database):
    def lock_is_free():
        with database.reading() as connection:
            return connection.scalar(text("SELECT pg_try_advisory_xact_lock(:key)"), {"key": WRITER_LOCK})

    with database.writing():
        assert not lock_is_free()
    assert lock_is_free()


def test_writers_lose_no_update(database):
    with database.writing() as connection:
        connection.execute(text("CREATE TABLE windsvc.counter AS SELECT 0 AS n"))

    def add_ten():
        for _ in range(10):
            with database.writing() as connection:
                n = connection.scalar(text("SELECT n FROM windsvc.counter"))
                connection.execute(text("UPDATE windsvc.counter SET n = :n"), {"n": n + 1})

    threads = [threading.Thread(target=add_ten) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    with database.reading() as connection:
        assert connection.scalar(text("SELECT n FROM windsvc.counter")) == 40


def test_the_database_s_defaults_do_not_reach_a_session(database, server):
    name = database.url.partition("?")[0].rpartition("/")[2]
    for setting in ("timezone = 'Asia/Tehran'", "extra_float_digits = -5", "client_encoding = WIN1256"):
        server.execute("ALTER DATABASE {} SET " + setting, name)
    with database.reading() as connection:
        row = connection.execute(text("SELECT current_setting('timezone'), 1 / 3::float8, 'زابلی'")).one()
    assert row == ("UTC", 1 / 3, "زابلی")


@pytest.mark.parametrize("raw", [False, True])
def test_a_connection_lost_in_mid_transaction_is_a_passing_failure(database, raw, caplog):
    with pytest.raises(UnavailableError, match="try again"), database.writing() as connection:
        remove_stations(connection)
        (driver(connection).execute if raw else connection.exec_driver_sql)(END_THIS_SESSION)
    with database.reading() as connection:
        assert count_stations(connection) == 28
    assert not caplog.records


def test_a_wrong_statement_is_not_a_passing_failure(database):
    with pytest.raises(DataError), database.reading() as connection:
        connection.execute(text("SELECT 1 / 0"))


def test_an_unreachable_server_is_named_without_the_password(tmp_path):
    database = Database(Settings(tmp_path, f"postgresql://me:hunter2@/wind?host={tmp_path}"))
    with pytest.raises(UnavailableError, match="database wind on") as failure, database.reading():
        pass
    assert "hunter2" not in str(failure.value)


@pytest.mark.parametrize(
    "url",
    [
        "mysql://me:hunter2@localhost/wind",
        "postgresql://me:a@hunter2@localhost/wind",
        "postgresql://me:hunter2/a@localhost/wind",
        "postgresql://me:hunter2%@localhost/wind",
    ],
)
def test_a_malformed_url_is_refused_without_the_password(tmp_path, url):
    with pytest.raises(UsageError, match="%40") as failure, Database(Settings(tmp_path, url)).reading():
        pass
    assert "hunter2" not in str(failure.value)


def test_sqlalchemy_s_spelling_of_a_url_becomes_libpq_s(database):
    spelled = database.url.replace("postgresql://", "postgresql+psycopg://")
    assert Database(Settings(database.settings.home, spelled)).url == database.url


def test_an_empty_external_database_is_not_migrated_unasked(server, tmp_path):
    with Database(Settings(tmp_path, server.empty_database())) as database:
        for _ in range(2):
            with pytest.raises(WindsvcError, match="no windsvc tables yet"), database.reading():
                pass


def test_a_database_that_cannot_hold_persian_is_refused(server, tmp_path):
    url = server.empty_database("TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C' LOCALE_PROVIDER libc")
    with pytest.raises(WindsvcError, match="LATIN1"), Database(Settings(tmp_path, url)).reading():
        pass


@pytest.mark.parametrize(("revision", "remedy"), [("0001", "db upgrade"), ("9999", "Install the newer")])
def test_a_schema_that_is_behind_or_ahead_gets_a_message(database, revision, remedy):
    set_revision(database, revision)
    with pytest.raises(WindsvcError, match=remedy), database.reading():
        pass


def test_a_writer_notices_an_upgrade_by_a_newer_program(database):
    with database.writing():
        pass
    set_revision(database, "9999")
    with pytest.raises(WindsvcError, match="newer"), database.writing():
        pass
