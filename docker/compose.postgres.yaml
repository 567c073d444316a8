# Saves scenarios in PostgreSQL. Add it after the main file, with POSTGRES_PASSWORD set:
# docker compose -f docker/compose.yaml -f docker/compose.postgres.yaml up --build
services:
  tokenmenu:
    environment:
      TOKENMENU_DATABASE: postgres://tokenmenu@postgres/tokenmenu
      # Outside the URL, the password needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random password}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: docker.io/library/postgres:17
    environment:
      POSTGRES_USER: tokenmenu
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random password}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tokenmenu]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:
