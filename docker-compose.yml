# Put WINDSVC_DB_PASSWORD=... in .env, and make ./inbox writable by user 1000. See docs/operations.md.
x-windsvc: &windsvc
  build: .
  environment:
    WINDSVC_DATABASE_URL: postgresql://windsvc@postgres/windsvc
    # Beside the URL, so that it needs no escaping.
    PGPASSWORD: &password ${WINDSVC_DB_PASSWORD:?Set WINDSVC_DB_PASSWORD in .env}

configs:
  # windsvc's login owns its database and can make analysts' logins. It is no superuser.
  create-database:
    content: |
      \getenv password POSTGRES_PASSWORD
      CREATE ROLE windsvc LOGIN CREATEROLE PASSWORD :'password';
      CREATE DATABASE windsvc OWNER windsvc ENCODING 'UTF8' TEMPLATE template0;
      REVOKE ALL ON DATABASE windsvc, postgres, template1 FROM PUBLIC;
      ALTER ROLE postgres PASSWORD NULL;

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_PASSWORD: *password
    configs:
      - source: create-database
        target: /docker-entrypoint-initdb.d/windsvc.sql
    ports:
      - 127.0.0.1:${WINDSVC_DB_PORT:-5432}:5432
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP: while the image initialises, a temporary server answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=windsvc]
      interval: 5s
      retries: 24

  migrate:
    <<: *windsvc
    command: [db, upgrade]
    depends_on:
      postgres:
        condition: service_healthy

  service:
    <<: *windsvc
    command: [serve]
    restart: unless-stopped
    init: true
    stop_grace_period: 2m
    depends_on:
      migrate:
        condition: service_completed_successfully
    volumes:
      - files:/data
      - type: bind
        source: ${WINDSVC_INBOX:-./inbox}
        target: /data/inbox

volumes:
  database:
  files:
