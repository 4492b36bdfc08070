"""Redis and PostgreSQL from Debian's packages, on loopback, with passwords."""

import os
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.pipeline.servers import free_port, is_listening, running, wait_for


@pytest.fixture(scope="module")
def password():
    return secrets.token_hex(12)


@pytest.fixture(scope="module")
def redis_url(password, tmp_path_factory):
    assert shutil.which("redis-server"), "install Debian's package redis-server"
    folder, port = tmp_path_factory.mktemp("redis"), free_port()
    (folder / "redis.conf").write_text(
        f'bind 127.0.0.1\nport {port}\nrequirepass {password}\nsave ""\n'
    )
    with running(["redis-server", "redis.conf"], folder / "log", cwd=folder):
        wait_for(lambda: is_listening(port), 60)
        yield f"redis://:{password}@127.0.0.1:{port}/0"


@pytest.fixture(scope="module")
def postgres_url(password):
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    assert programs, "install Debian's package postgresql"
    # PostgreSQL refuses to run as root, and its own user cannot enter pytest's folders.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        (folder / "password").write_text(password)
        for path in (folder, folder / "password") if user else ():
            shutil.chown(path, user)
        options = {"user": user, "cwd": folder}
        create = ["-D", "data", "-U", "cdlda", "-A", "scram-sha-256", "--pwfile", "password", "-N"]
        subprocess.run([programs / "initdb", *create], check=True, capture_output=True, **options)
        address = ["-h", "127.0.0.1", "-p", str(port)]
        server = [programs / "postgres", "-D", "data", *address, "-k", folder, "-F"]
        with running(server, folder / "log", **options):
            wait_for(lambda: not subprocess.call([programs / "pg_isready", "-q", *address]), 60)
            yield f"postgresql://cdlda:{password}@127.0.0.1:{port}/postgres"
