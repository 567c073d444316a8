# TOKENMENU_WRITE_KEYS=... docker compose -f docker/compose.yaml up --build
name: tokenmenu

services:
  tokenmenu:
    image: tokenmenu
    build:
      context: ..
      dockerfile: docker/Dockerfile
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      TOKENMENU_WRITE_KEYS: ${TOKENMENU_WRITE_KEYS:?set it to a long random key}
      TOKENMENU_READ_KEYS: ${TOKENMENU_READ_KEYS:-}
      TOKENMENU_CORS_ORIGINS: ${TOKENMENU_CORS_ORIGINS:-}
    volumes:
      - data:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Longer than --shutdown-timeout.
    stop_grace_period: 70s
    restart: unless-stopped

volumes:
  data:
