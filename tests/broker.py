"""Debian's ActiveMQ on loopback, without its service scripts."""

import socket
import subprocess
from pathlib import Path

from tests.support import free_port, wait_for

HOME = Path("/usr/share/activemq")


class ActiveMQ:
    def __init__(self, folder):
        self.folder, self.stomp_port, self.jms_port = folder, free_port(), free_port()
        self.url = f"stomp://127.0.0.1:{self.stomp_port}"
        self.jms_url = f"tcp://127.0.0.1:{self.jms_port}"
        self.classpath = f"{HOME}/lib/*:{HOME}/lib/optional/*"

    @staticmethod
    def is_installed():
        return (HOME / "bin" / "activemq.jar").exists()

    def start(self):
        folders = [f"-Dactivemq.{name}={self.folder}" for name in ("base", "conf", "data")]
        address = f"broker:({self.url},{self.jms_url})?persistent=false&useJmx=false"
        jar = ["-jar", f"{HOME}/bin/activemq.jar", "start", address]
        with (self.folder / "log").open("ab") as log:
            command = ["java", "-Xmx256m", f"-Dactivemq.home={HOME}", *folders, *jar]
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        wait_for(lambda: all(map(self._listens, (self.stomp_port, self.jms_port))), 90)

    @staticmethod
    def _listens(port):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    def stop(self):
        self.process.kill()
        self.process.wait()
