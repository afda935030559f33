# docker compose -f docker/compose.yaml up --build
# ssh -p 2222 mvs@localhost, or http://localhost:8080/
name: termgate

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  gateway:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: gateway}
    # There is no login, so the ports are for this machine only.
    ports: ["127.0.0.1:2222:2222", "127.0.0.1:8080:8080"]
    volumes: ["state:/var/lib/termgate"]
    networks: [default, mainframe]
    depends_on: [zzsa]
    # Time for the hosts' logouts.
    stop_grace_period: 1m

  zzsa:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: zzsa}
    networks: [mainframe]

networks:
  mainframe: {internal: true}

volumes:
  state: {}
